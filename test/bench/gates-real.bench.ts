import { expect, it, onTestFinished } from 'vitest';
import { isTestFile } from '../../engine/files/kinds.ts';
import { GATES } from '../../engine/gates/catalog.ts';
import { runGates } from '../../engine/gates/run.ts';
import { changedFiles } from '../../engine/git/trees.ts';
import { Sandbox } from '../../scripts/host/sandbox.ts';
import { commitAll, repositoryAt } from '../gates/trees.ts';
import { filesOf, RELEASES } from './releases.ts';
import { show } from './timing.ts';

/** Stops that were read and found to be what the gate is for, by change, gate and file. Any other counts as wrong. */
const RIGHT = {
  'shell-quote@1.7.4 skipped-test test/quote.js': 'a test that ran is switched off until the next major version',
  'avvio@8.2.0 skipped-test test/await-use.test.js': '`only: true` is left on a test, and is gone in 8.3.0',
};

const isError = ({ rule }) => GATES[rule].severity === 'error';

it.each(Object.keys(RELEASES))(
  'at most one real change is wrongly stopped: %s',
  async (set) => {
    const sandbox = new Sandbox();
    onTestFinished(() => sandbox.remove());
    sandbox.git('init', '--quiet');
    const repo = repositoryAt(sandbox.repo);
    const totals = { changes: 0, 'with tests changed': 0, stopped: 0, 'wrongly stopped': 0 };
    const warned = {};
    for (const [name, list] of Object.entries(RELEASES[set])) {
      const versions = list.split(' ');
      const commits = commitAll(
        sandbox.repo,
        versions.map((version) => filesOf(name, version)),
      );
      for (let index = 1; index < versions.length; index++) {
        const [from, to] = commits.slice(index - 1);
        const sightings = await runGates(repo, from, to);
        const errors = sightings
          .filter(isError)
          .map((error) => ({ ...error, key: `${name}@${versions[index]} ${error.rule} ${error.file}` }));
        for (const { key, line, message } of errors)
          console.log(`${key}:${line} ${message} ${RIGHT[key] ? `Right: ${RIGHT[key]}.` : 'Wrong.'}`);
        for (const rule of new Set(sightings.filter((each) => !isError(each)).map(({ rule }) => rule)))
          warned[rule] = (warned[rule] ?? 0) + 1;
        totals.changes++;
        totals['with tests changed'] += Number((await changedFiles(repo, from, to)).some(isTestFile));
        totals.stopped += Number(errors.length > 0);
        totals['wrongly stopped'] += Number(errors.some(({ key }) => !RIGHT[key]));
      }
    }
    show(`Gates on releases, ${set}`, { [set]: totals });
    show('Changes with a warning', warned);
    expect(totals.changes).toBeGreaterThanOrEqual(30);
    expect(totals['wrongly stopped']).toBeLessThanOrEqual(1);
  },
  900_000,
);
