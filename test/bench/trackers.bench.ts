import { expect, it } from 'vitest';
import { KINDS, startWiki, team } from '../fakes/team.ts';
import { connect } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { median, show, timed } from './timing.ts';

it('publishes 20 tasks with 20 dependencies in at most 3 requests a task, labels aside', async () => {
  const rows = {};
  for (const kind of KINDS) {
    const { repo, service } = await team(kind);
    if (kind === 'github') startWiki(repo);
    await repo.submit(
      Array.from({ length: 20 }, (_, n) =>
        task(`t${n}`, { after: n === 19 ? ['t17', 't18'] : n > 0 ? [`t${n - 1}`] : [] }),
      ),
    );
    await repo.ok('sync');
    expect(service.issues.flatMap(({ blockers }) => blockers)).toHaveLength(20);
    const requests = service.log.filter(({ template }) => !template.includes('labels')).length;
    rows[kind] = { requests, 'a task': requests / 20, 'for labels': service.log.length - requests };
    expect(requests).toBeLessThanOrEqual(60);
  }
  show('Publishing 20 tasks with 20 dependencies, to a fake service', rows);
});

it('searches 1,000 lessons in under 20 ms once warm, with no request for a page', async () => {
  const { repo, service } = await team('gitea');
  // Made-up words, the common ones far commoner than the rest, as in prose.
  let seed = 1;
  const word = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return `w${Math.floor(5000 ** (seed / 2_147_483_647))}x`;
  };
  const words = (length) => Array.from({ length }, word).join(' ');
  for (let n = 1; n <= 1000; n++) {
    const text = `# Sprint ${n} - ${words(4)}\n## Metadata\n- **Files:** \`src/${word()}.js\`\n## Problem\n${words(100)}\n## Prevention\n${words(100)}\n## Tags\n${words(3)}`;
    service.setPage(`Sprint ${n} - Lesson`, text);
  }
  const { call } = await connect(repo);
  const search = async () =>
    expect(
      (await call('search_lessons', { query: words(6), tags: [word()], files: [`src/${word()}.js`] })).text,
    ).toContain('Problem:');
  const rows = { cold: { ms: Math.round(await timed(search)), requests: service.log.splice(0).length } };
  for (const [name, rounds, pause] of [
    ['warm', 100, 0],
    ['warm, after a pause', 9, 1100],
  ]) {
    const times = [];
    for (let round = 0; round < rounds; round++) {
      await new Promise((resolve) => setTimeout(resolve, pause));
      times.push(await timed(search));
    }
    expect(service.log.filter(({ template }) => template.includes('pageName'))).toEqual([]);
    rows[name] = { ms: median(times), requests: service.log.splice(0).length / rounds };
  }
  show('Searching 1,000 lessons of 200 words through the MCP server, from a fake Gitea: medians for one search', rows);
  expect(rows.warm.ms).toBeLessThan(20);
});
