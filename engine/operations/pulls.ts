import { branchClass } from '../config/branches.ts';
import { loadConfig } from '../config/load.ts';
import { remoteDefaults } from '../git/branches.ts';
import { objectOf } from '../input/schema.ts';
import { Refusal } from '../refusal.ts';
import { clip } from '../text.ts';
import { findOpenPull } from '../trackers/remote/pulls.ts';
import type { Forge, NewPull, OpenState, Tracker } from '../trackers/tracker.ts';
import { define } from './operation.ts';
import { done, NAME, NUMBER, PAGE, pageOf, reading, STATE, shown, TEXT, writing } from './tracker-access.ts';

function forgeOf({ forge }: Tracker): Forge {
  if (!forge)
    throw new Refusal(
      'The built-in tracker has no pull requests or branch protection. The user can connect Gitea or GitHub with `/sprint-setup`.',
    );
  return forge;
}

export const getBranchProtection = define<{ branch: string }>({
  name: 'get_branch_protection',
  description: 'Say whether a branch is protected, and what a merge into it needs',
  input: objectOf({ branch: NAME }, ['branch']),
  run: async (call, { branch }) => shown('Protection', await forgeOf(await reading(call)).protection(branch)),
});

export const readPullRequests = define<{ number?: number; state?: OpenState; page?: number }>({
  name: 'read_pull_requests',
  description: 'Read a pull request with its reviews and checks, or with no number list them',
  input: objectOf({ number: NUMBER, state: STATE, page: PAGE }),
  async run(call, { number, state = 'open', page }) {
    const forge = forgeOf(await reading(call));
    if (number === undefined) {
      const { items, next_page } = await pageOf(forge.pulls({ state }), page);
      return shown('Pull requests', { pull_requests: items.map(({ body, commit, url, ...pull }) => pull), next_page });
    }
    const pull = await forge.getPull(number);
    if (!pull) throw new Refusal(`There is no pull request ${number}.`);
    return shown(`Pull request ${number}`, {
      ...pull,
      body: clip(pull.body, 10_000),
      ...(await forge.readiness(pull)),
    });
  },
});

export const createPullRequest = define<NewPull>({
  name: 'create_pull_request',
  description: 'Open a pull request from a pushed branch. No tool merges one',
  input: objectOf({ title: NAME, body: TEXT, head: NAME, base: NAME }, ['title', 'body', 'head', 'base']),
  async run(call, pull) {
    const project = await call.project();
    if (pull.head === project.findSprint()?.branch)
      throw new Refusal("The sprint's own pull request is opened by `/sprint-close`, after its review.");
    const { branches } = loadConfig(project.repo.checkout).config;
    const kind = branchClass(pull.head, branches, await remoteDefaults(project.repo));
    if (kind === 'production')
      throw new Refusal(`${pull.head} is a production branch. A pull request comes from a development branch.`);
    const forge = forgeOf(await writing(call));
    const existing = await findOpenPull(forge, pull.head, pull.base);
    return done(
      existing ? `Those branches have one already: ${existing.url}` : `Opened ${(await forge.createPull(pull)).url}`,
    );
  },
});
