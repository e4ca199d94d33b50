import fc from 'fast-check';
import { expect, it } from 'vitest';
import { OFFER_SECONDS } from '../../engine/sprint/schedule.ts';
import { task } from '../support/plans.ts';
import { startedSprint } from '../support/started.ts';

it('starts the head of the longest chain first', () => {
  const sprint = startedSprint([task('lone', { size: 'M' }), task('head'), task('tail', { after: ['head'] })]);
  expect(sprint.next(1)).toEqual(['head']);
});

it('starts a task as soon as its own dependency merges, while a neighbour still runs', () => {
  const sprint = startedSprint([task('slow'), task('quick'), task('then', { after: ['quick'] })]);
  sprint.begin('slow');
  sprint.begin('quick');
  sprint.end('quick');
  expect(sprint.next(4)).toEqual(['then']);
});

it("holds an offered task's slot and files for a short wait, then offers it again", () => {
  const sprint = startedSprint([task('a'), task('rival', { files: ['*.txt'] }), task('b', { files: ['b.md'] })]);
  sprint.apply({ type: 'task-offered', task: 'a' });
  expect(sprint.next(1)).toEqual([]);
  expect(sprint.next(3)).toEqual(['b']);
  expect(sprint.next(1, OFFER_SECONDS * 1000)).toEqual(['a']);
});

/** Each scope with files that it could hold, so that the test knows an overlap without asking the engine. */
const SCOPES = {
  'a/**': ['a/1.js', 'a/2.ts'],
  'a/1.js': ['a/1.js'],
  '*/*.ts': ['a/2.ts', 'b/3.ts'],
  'b/3.ts': ['b/3.ts'],
  'c.md': ['c.md'],
  'd.md': ['d.md'],
  'e.md': ['e.md'],
};
const clash = (x, y) => SCOPES[x.files[0]].some((file) => SCOPES[y.files[0]].includes(file));
const COST = { XS: 30, S: 50, M: 80 };

const graphs = fc
  .array(
    fc.record({
      file: fc.constantFrom(...Object.keys(SCOPES)),
      size: fc.constantFrom(...Object.keys(COST)),
      needs: fc.array(fc.nat(), { maxLength: 2 }),
      fails: fc.nat(5).map((roll) => roll === 3),
    }),
    { minLength: 1, maxLength: 14, size: 'max' },
  )
  .map((specs) =>
    specs
      .map(({ file, needs, ...rest }, n) =>
        task(`t${n}`, { ...rest, files: [file], after: n ? [...new Set(needs.map((need) => `t${need % n}`))] : [] }),
      )
      .reverse(),
  );

it('is safe, never idle and fair on any graph, in any order of finishing', () => {
  const property = fc.property(
    graphs,
    fc.integer({ min: 1, max: 4 }),
    fc.infiniteStream(fc.nat()),
    (tasks, slots, choices) => {
      const sprint = startedSprint(tasks);
      const byId = (id) => tasks.find((each) => each.id === id);
      const chain = (from) =>
        COST[from.size] + Math.max(0, ...tasks.filter(({ after }) => after.includes(from.id)).map(chain));
      const [begun, merged, running] = [new Set(), new Set(), []];
      const startable = () =>
        tasks.filter(
          (each) =>
            !begun.has(each) &&
            each.after.every((id) => merged.has(id)) &&
            !running.some((other) => clash(each, other)),
        );
      do {
        for (const chosen of sprint.next(slots).map(byId)) {
          expect(startable()).toContain(chosen);
          expect(chain(chosen)).toBe(Math.max(...startable().map(chain)));
          sprint.begin(chosen.id);
          begun.add(chosen);
          running.push(chosen);
        }
        expect(running.length).toBeLessThanOrEqual(slots);
        if (running.length < slots) expect(startable()).toEqual([]);
        const [ending] = running.splice(choices.next().value % running.length, 1);
        sprint.end(ending.id, ending.fails);
        if (!ending.fails) merged.add(ending.id);
      } while (running.length > 0 || startable().length > 0);

      const isDoomed = (each) => each.after.map(byId).some((need) => need.fails || isDoomed(need));
      const expected = tasks.map((each) => (isDoomed(each) ? 'blocked' : each.fails ? 'failed' : 'merged'));
      expect(sprint.rows().map(({ state }) => state)).toEqual(expected);
    },
  );
  fc.assert(property, { seed: 5, numRuns: 300 });
});
