import http from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { claude, type } from '../../scripts/host/claude.ts';
import { use } from '../../scripts/host/model.ts';
import { Network } from '../../scripts/host/network.ts';
import { sprintTool } from '../../scripts/host/parts.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { TOKEN } from '../fakes/service.ts';
import { fake } from '../fakes/team.ts';
import { task } from '../support/plans.ts';
import { shareNpmCache } from '../support/plugin.ts';
import { makeRepo } from '../support/repo.ts';

it("connects a tracker with the token in the plugin's settings, which no shell sees, and completes a lesson at close", async () => {
  const repo = makeRepo({ branch: 'develop' });
  shareNpmCache(repo);
  const service = await fake('gitea');
  const network = new Network();
  onTestFinished(() => network.close());
  const url = await network.serve(http.createServer(service.handler));
  repo.git('remote', 'add', 'origin', 'git@127.0.0.1:acme/widgets.git');
  for (const args of [
    ['marketplace', 'add', ROOT],
    ['install', 'paceline@paceline', '--config', `gitea_url=${url}/git`, '--config', `gitea_token=${TOKEN}`],
  ]) {
    expect((await claude(repo, { args: ['plugin', ...args] })).code).toBe(0);
  }
  expect((await type(repo, '/sprint-setup origin', { network })).shown).toContain('Connected acme/widgets');

  // Outside Claude Code there is no token, so the sprint's updates queue up.
  await repo.merged([task('a', { check: 'grep 2 a.txt' })], 'echo $PACELINE_ATTEMPT > a.txt');
  await repo.ok('review');
  const heard = [];
  async function* main({ prompt }) {
    heard.push(yield use('Skill', { skill: 'paceline:lessons' }));
    yield use('ToolSearch', { query: `select:${sprintTool('create_lesson').name}` });
    heard.push(
      yield sprintTool('create_lesson', {
        title: /Drafted the lesson "(.*)"/.exec(prompt)[1],
        problem: 'It guessed.',
        prevention: 'Give the number.',
      }),
    );
    heard.push(yield use('Bash', { command: 'env' }));
  }
  const { denials } = await type(repo, '/sprint-close', { network, cast: main, args: ['--allowedTools', 'Bash'] });
  expect([denials, heard]).toEqual([
    [],
    ['Put the result', 'It is in the wiki', 'PACELINE_AGENT=1'].map((words) => expect.stringContaining(words)),
  ]);
  expect(heard.join()).not.toContain(TOKEN);
  expect(service.issues).toMatchObject([{ state: 'closed' }]);
  expect([...service.pages.values()].find(({ title }) => title === 'Sprint 1 - Demo').text).toContain(
    '## Prevention\nGive the number.',
  );
});
