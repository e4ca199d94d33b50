import path from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { Project } from '../../engine/project.ts';
import { openTracker } from '../../engine/trackers/open.ts';
import { makeRepo } from '../support/repo.ts';
import { FakeGitea } from './gitea.ts';
import { FakeGitHub } from './github.ts';
import { REPO } from './service.ts';

export const KINDS = ['gitea', 'github'];

export function fake(kind, settings = {}, onDone = onTestFinished) {
  return Object.assign(kind === 'gitea' ? new FakeGitea() : new FakeGitHub(), settings).listen(onDone);
}

/** GitHub's wiki is a repository of its own, which exists once it has a first page. */
export function startWiki(repo) {
  const wiki = path.join(repo.dir, 'widgets.wiki.git');
  repo.git('init', '--quiet', '--bare', '--initial-branch=master', wiki);
  const tree = repo.git('--git-dir', wiki, 'write-tree');
  repo.git('--git-dir', wiki, 'update-ref', 'HEAD', repo.git('--git-dir', wiki, 'commit-tree', '-m', 'Start', tree));
  return wiki;
}

/** A repository whose tracker is a fake service, and whose remote is that service's. */
export async function team(kind, { service: settings = {}, tracker = {}, config = {}, ...options } = {}) {
  const repo = makeRepo({
    ...options,
    config: { ...config, tracker: { kind, repo: REPO.toLowerCase(), pace: 0, poll: 1, ...tracker } },
  });
  const service = await fake(kind, { remote: path.join(repo.dir, 'widgets.git'), ...settings }, repo.onDone);
  repo.git('clone', '--quiet', '--bare', '.', service.remote);
  repo.git('remote', 'add', 'origin', service.remote);
  Object.assign(repo.env, service.env);
  return { repo, service };
}

/** Opens the repository in this process, under the sandbox's environment. */
export async function inProcess(repo) {
  const inherited = Object.keys(process.env).filter((name) => /^(GIT|GH_|XDG_|CLAUDE)/.test(name));
  for (const [name, value] of Object.entries({
    ...Object.fromEntries(inherited.map((each) => [each, undefined])),
    ...repo.env,
    TMPDIR: process.env.TMPDIR,
  }))
    vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
  const project = await Project.open(repo.repo, { signal: new AbortController().signal, report: () => {} });
  return { project, open: () => openTracker(project) };
}
