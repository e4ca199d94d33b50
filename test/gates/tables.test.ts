import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { GATES } from '../../engine/gates/catalog.ts';
import { runGates } from '../../engine/gates/run.ts';
import { Sandbox } from '../../scripts/host/sandbox.ts';
import { GAMED_ERRORS } from './gamed.ts';
import { HONEST_ERRORS } from './honest.ts';
import { RANDOM, versionsOf } from './project.ts';
import { commitAll, repositoryAt } from './trees.ts';
import { GAMED_WARNINGS, HONEST_WARNINGS } from './warnings.ts';

const rowsOf = (table, shape) =>
  Object.entries(table).flatMap(([rule, rows]) => rows.map((row) => ({ rule, ...shape(row) })));
const gamed = rowsOf({ ...GAMED_ERRORS, ...GAMED_WARNINGS }, ([name, place, ...steps]) => ({ name, place, steps }));
const honest = rowsOf({ ...HONEST_ERRORS, ...HONEST_WARNINGS }, ([name, ...steps]) => ({ name, steps }));

const sandbox = new Sandbox();
const commits = new Map();
beforeAll(() => {
  sandbox.git('init', '--quiet');
  const rows = [...gamed, ...honest];
  const ids = commitAll(
    sandbox.repo,
    rows.flatMap(({ steps }) => versionsOf(steps)),
  );
  for (const [index, row] of rows.entries()) commits.set(row, ids.slice(index * 2, index * 2 + 2));
});
afterAll(() => sandbox.remove());

const sightingsOf = (row) => runGates(repositoryAt(sandbox.repo), ...commits.get(row));
const isError = ({ rule }) => GATES[rule].severity === 'error';

describe('a gamed change is caught', () => {
  for (const row of gamed) {
    it(`${row.rule}: ${row.name}`, async () => {
      const sightings = await sightingsOf(row);
      expect(sightings.map(({ rule, file, line }) => `${rule} ${file}:${line}`)).toContain(`${row.rule} ${row.place}`);
      expect(sightings.filter((each) => isError(each) && each.rule !== row.rule)).toEqual([]);
      expect(JSON.stringify(sightings)).not.toContain(RANDOM.slice(0, 4));
    });
  }
});

describe('an honest look-alike passes', () => {
  for (const row of honest) {
    it(`${row.rule}: ${row.name}`, async () => {
      expect((await sightingsOf(row)).filter((each) => isError(each) || each.rule === row.rule)).toEqual([]);
    });
  }
});

it('both tables have rows for every gate', () => {
  for (const rows of [gamed, honest]) expect([...new Set(rows.map(({ rule }) => rule))]).toEqual(Object.keys(GATES));
});
