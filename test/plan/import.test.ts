import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { checkPlan } from '../../engine/plan/check.ts';
import { importPlan, isImportable } from '../../engine/plan/import.ts';
import { Refusal } from '../../engine/refusal.ts';
import { sections } from '../../engine/trackers/formats/markdown.ts';
import { planText, task } from '../support/plans.ts';

const F = '```';
const BUCKET = `### src/bucket.js [create]

**Purpose**: Add a token bucket.

${F}yaml
---
## Exit Criteria
### src/ghost.js [edit]
${F}

---

#### Edge cases
Time may run backwards.`;

const PLAN = `# Rate limiting - Implementation Plan

## Summary

Slow down greedy clients.

## Files

### Files to Edit
- \`src/app.js\`

### Files to Create
- \`src/bucket.js\`
- \`src/limits.js\`
- \`test/bucket.test.js\`

---

## Code Context

Routes are in one file.

## External Context

N/A

## Architectural Narrative

### Architecture

One process.

### Requirements

1. A client past its limit
   gets 429
2. Limits are set per route

### Constraints

No new packages.

## Implementation Plan

### src/limits.js [create]

**Purpose**: The limit of each route

### test/bucket.test.js [create]

Drain it.

${BUCKET}

---

### src/app.js [edit]

Call the bucket.

## Dependency Graph

| Phase | File | Action | Depends On |
|-------|------|--------|------------|
| 1 | \`src/limits.js\` | create | — |
| 2 | \`test/bucket.test.js\` | create | \`src/limits.js\` |
| 3 | \`src/bucket.js\` | create | \`test/bucket.test.js\` |
| 4 | \`src/app.js\` | edit | \`src/bucket.js\`, \`src/limits.js\` |

## Exit Criteria

### Success Conditions
- [ ] The suite passes
- [x] Lint is clean

### Verification Script
${F}bash
npm test && npm run lint
${F}
`;

function imported(text) {
  const { source, warnings } = importPlan(text);
  const { plan, findings } = checkPlan(source);
  expect(findings).toEqual([]);
  return { ...plan, warnings };
}

/** A plan from rows of [phase, path, depends on, action]. */
function planOf(rows, exit = `${F}sh\nnpm test\n${F}`) {
  return [
    '# Demo\n### Requirements\n- It works\n## Implementation Plan',
    ...rows.map(([, path, , action = 'edit']) => `### ${path} [${action}]\nWork.`),
    '## Dependency Graph\n| Phase | File | Action | Depends On |\n|-|-|-|-|',
    ...rows.map(([phase, path, needs = '-', action = 'edit']) => `| ${phase} | ${path} | ${action} | ${needs} |`),
    `## Exit Criteria\n${exit}\n`,
  ].join('\n');
}

const each = (key, text) => Object.fromEntries(imported(text).tasks.map((one) => [one.id, one[key]]));
const lineOf = (text, part) => text.slice(0, text.indexOf(part)).split('\n').length;

describe('an imported plan', () => {
  it('has a task for each file, with its tests, and the exit criteria on the last', () => {
    const common = { size: 'S', covers: ['R1', 'R2'], accept: [], check: 'none', type: 'feat' };
    expect(imported(PLAN)).toEqual({
      title: 'Rate limiting',
      requirements: { R1: 'A client past its limit gets 429', R2: 'Limits are set per route' },
      tasks: [
        {
          ...common,
          id: 'limits',
          title: 'Add src/limits.js',
          files: ['src/limits.js'],
          after: [],
          do: '### src/limits.js [create]\n\n**Purpose**: The limit of each route',
        },
        {
          ...common,
          id: 'bucket',
          title: 'Add a token bucket',
          files: ['src/bucket.js', 'test/bucket.test.js'],
          after: ['limits'],
          do: `${BUCKET}\n\n### test/bucket.test.js [create]\n\nDrain it.`,
        },
        {
          ...common,
          id: 'app',
          title: 'Update src/app.js',
          type: 'chore',
          files: ['src/app.js'],
          after: ['limits', 'bucket'],
          do: '### src/app.js [edit]\n\nCall the bucket.',
          accept: ['The suite passes', 'Lint is clean'],
          check: 'npm test && npm run lint',
        },
      ],
      notes:
        '## Summary\n\nSlow down greedy clients.\n\n## Constraints\n\nNo new packages.\n\n' +
        '## Architecture\n\nOne process.\n\n## Code Context\n\nRoutes are in one file.',
      warnings: [],
    });
  });

  it.each([
    ['CRLF', PLAN.replaceAll('\n', '\r\n')],
    ['a byte-order mark', `\ufeff${PLAN}`],
    ['trailing spaces', PLAN.replaceAll('\n', ' \t\n')],
    ['backslashes', PLAN.replaceAll('`src/', '`.\\src\\')],
    ['bare paths', PLAN.replace(/`((?:src|test)\/.*?)`/g, '$1')],
    ['bold paths', PLAN.replace(/`((?:src|test)\/.*?)`/g, '**$1**')],
    ['bold and backticks', PLAN.replace(/`(?:src|test)\/.*?`/g, '**$&**')],
    ['paths in another case', PLAN.replaceAll('`src/limits', '`SRC/Limits')],
    ['a dependency by its name alone', PLAN.replace('`test/bucket.test.js` |\n', 'bucket.test.js (red first) |\n')],
    ...['-', 'None', 'n/a', '', '*(none)*'].map((none) => [`"${none}" for no dependency`, PLAN.replace('—', none)]),
    [
      'headings in capitals',
      PLAN.replace(/^(#+ (Files|Req|Impl|Dep|Succ|Verif)|\| Phase).*/gm, (row) => row.toUpperCase()),
    ],
    ['bulleted requirements', PLAN.replace(/^\d\. /gm, '* ')],
    ['labelled requirements', PLAN.replace(/^(\d)\. /gm, '- **R$1**: ')],
    ['a table with no outer bars', PLAN.replace(/^\|(.*)\|$/gm, '$1')],
  ])('is the same with %s', (_, text) => {
    expect(isImportable(text)).toBe(true);
    expect(importPlan(text)).toEqual(importPlan(PLAN));
  });

  it.each([
    ['`src/a.js` [EDIT]', 'src/a.js'],
    ['**src/a.js** [edit]', 'src/a.js'],
    ['**src/a.js [edit]**', 'src/a.js'],
    ['2. src\\a.js [rewrite] (small)', 'src/a.js'],
    ['app/(shop)/[new]/page.tsx [create]', 'app/(shop)/[new]/page.tsx'],
    ['pkg/\\_\\_init\\_\\_.py [create]', 'pkg/__init__.py'],
    ['My Docs/Café.md [edit]', 'My Docs/Café.md'],
  ])('reads the heading %s', (heading, path) => {
    expect(imported(`## Implementation Plan\n### ${heading}\nWork.`).tasks[0].files).toEqual([path]);
  });

  it.each([
    ['nested', `${F}markdown\n${F}sh\nls\n${F}\n## Usage\n${F}`],
    ['opened twice and closed once', `${F}markdown\nOld\n${F}markdown\n## Usage\n${F}`],
  ])('keeps a block of Markdown whose fences are %s', (_, block) => {
    const { tasks, warnings } = imported(PLAN.replace('Drain it.', block));
    expect(tasks[1].do.endsWith(block)).toBe(true);
    expect(warnings).toEqual([]);
  });

  it('gives namesakes ids that do not depend on their order', () => {
    const paths = ['a/index.js', 'b/index.js', 'ui/NavBar.css', 'ui/NavBar.tsx', 'x/c/m.js', 'y/c/m.js', '図.js'];
    const ids = each('files', planOf(paths.map((path) => [1, path])));
    expect(Object.keys(ids).join(' ')).toMatch(/^a-index b-index nav-bar-css nav-bar-tsx m-\w{8} m-\w{8} file$/);
    expect(each('files', planOf(paths.reverse().map((path) => [1, path])))).toEqual(ids);
  });

  it('types each task, and a final one by its test', () => {
    const text = planOf([
      [1, 'README.md'],
      [1, 'e2e/flow.js'],
      [2, 'a.js'],
      [2, 'a.test.js'],
    ]);
    expect(each('type', text)).toEqual({ readme: 'docs', flow: 'test', a: 'feat' });
    expect(each('type', text.replace('# Demo', '# Bug report: a crash')).a).toBe('fix');
  });
});

describe('the order', () => {
  it('follows Depends On, and the phases where that names no file', () => {
    const rows = [
      [1, 'a.js'],
      [1, 'b.js'],
      [2, 'c.js', 'a.js'],
      [3, 'd.js', '—'],
      [3, 'e.js', 'all above'],
      [4, 'z.js'],
    ];
    expect(each('after', planOf(rows))).toEqual({
      a: [],
      b: [],
      c: ['a'],
      d: ['b', 'c'],
      e: ['b', 'c'],
      z: ['a', 'b', 'c', 'd', 'e'],
    });
  });

  it('never ends on a task that another needs', () => {
    expect(
      each(
        'check',
        planOf([
          [1, 'a.js', 'b.js'],
          [1, 'b.js'],
        ]),
      ),
    ).toEqual({ a: 'npm test', b: 'none' });
  });

  it('comes from the sections when there is no graph', () => {
    const text = '## Implementation Plan\n### a.js [edit]\n**Dependencies**: `b.js`, `zod`\n### b.js [edit]\nWork.';
    expect(each('after', text)).toEqual({ a: ['b'], b: [] });
    expect(imported(text).warnings[0]).toContain('no Dependency Graph');
  });

  it('leaves a cycle and a bad path for the check to report', () => {
    const { source } = importPlan(
      planOf([
        [1, 'a.js', '../b.js'],
        [1, '../b.js', 'a.js'],
      ]),
    );
    expect(checkPlan(source).findings.map(({ rule }) => rule)).toEqual(['invalid-path', 'cycle']);
  });
});

describe('a test file', () => {
  it.each([
    ['pkg/rate_limit.py', 'tests/test_rate_limit.py'],
    ['store/cache.go', 'store/cache_test.go'],
    ['Core/Meter.cs', 'Tests/Unit/MeterTests.cs'],
    ['src/b/index.ts', 'test/b/index.spec.ts'],
  ])('joins %s, as %s', (source, test) => {
    const { tasks } = imported(
      planOf([
        [1, test],
        [1, 'a.test.js'],
        [2, 'a.js'],
        [2, 'src/a/index.ts'],
        [2, source],
      ]),
    );
    expect(tasks.map(({ files }) => files)).toEqual([['a.js', 'a.test.js'], ['src/a/index.ts'], [source, test]]);
  });

  it('joins the only source file that it needs', () => {
    const text = planOf([
      [1, 'a.js'],
      [2, 'test/flow.js', 'a.js'],
    ]);
    expect(each('files', text)).toEqual({ a: ['a.js', 'test/flow.js'] });
  });

  it('stays apart when a file lies between it and its source', () => {
    const text = planOf([
      [1, 'a.js'],
      [2, 'b.js', 'a.js'],
      [3, 'a.test.js', 'b.js'],
    ]);
    expect(each('after', text)).toEqual({ a: [], b: ['a'], 'a-test': ['a', 'b'] });
    expect(imported(text).warnings).toEqual([expect.stringContaining('joining a.js would make a cycle')]);
  });
});

describe('the exit commands', () => {
  const checkOf = (exit) => imported(planOf([[1, 'a.js']], exit)).tasks[0].check;
  const script = (text) => `${F}bash\n${text}\n${F}`;

  it.each([
    [script('# all\nnpm test   # unit\n\n$ grep "a # b" \\\n  f'), 'npm test && grep "a # b" f'],
    [script('a && # why\n  b; c || d'), 'a && b && { c || d; }'],
    [`### Test Commands\n${script('a')}\n### Verification Script\n${script('b')}`, 'b'],
    [`### Test Commands\n${script('a')}\n**Verification Script**:\n${script('# none')}`, 'a'],
    [`### Test Commands\n- \`a\`\n- \`b\` (lint)\n${F}text\nok\n${F}`, 'a && b'],
    [script('#!/bin/bash\nset -u # strict\na && b'), "bash -ec 'set -u\na && b || exit'"],
  ])('%j become %j', (exit, check) => {
    expect(checkOf(exit)).toBe(check);
  });

  it
    .skipIf(process.platform === 'win32')
    .each([
      'RESULT\ntrue',
      'RESULT\nfalse || test 1',
      'set -euo pipefail\nRESULT && true\ntrue',
      "for each in RESULT true; do\n  $each # it's run\ndone\n[[ a == a ]]",
      "grep -q '# x' <<END && RESULT\n# x\nEND\ntrue",
    ])('fail exactly when one of %j does', (text) => {
    const status = (result) => spawnSync(checkOf(script(text.replace('RESULT', result))), { shell: true }).status;
    expect([status('true'), status('false')]).toEqual([0, 1]);
  });
});

describe('nothing is lost silently', () => {
  it.each([
    ['- `src/app.js`', '- `src/lost.js`', 'src/lost.js has no section'],
    ['- `src/app.js`', '- `app.js`\n- `src/app.js`', 'app.js has no section'],
    ['| 4 |', '| 4 | `src/lost.js` | edit | — |\n| 4 |', 'src/lost.js has no section'],
    ['create | — |', 'create | `src/lost.js` |', 'src/limits.js depends on "src/lost.js"'],
    ['### src/app.js', '### Afterwards\nTidy up.\n### src/app.js', '"Afterwards" names no file'],
    ['### src/app.js', '### src/more.js [edit]\n### src/app.js', 'src/more.js is not in the Dependency Graph'],
    ['npm test && npm run lint', 'npm test || echo FAIL', 'this exit command cannot fail'],
    ['## Code Context', `## Code Context\n${'word '.repeat(2400)}`, 'the notes have 12,145 characters'],
  ])('warns of change %# to %s', (before, after, warning) => {
    const { warnings } = imported(PLAN.replace(before, after));
    expect(warnings).toEqual([expect.stringContaining(`Line ${lineOf(PLAN, before)}: ${warning}`)]);
  });

  it('gives a task to a file that is only to be deleted', () => {
    const { tasks } = imported(PLAN.replace('| 4 |', '| 5 | `src/old.js` | delete | — |\n| 4 |'));
    expect(tasks.at(-1)).toMatchObject({ id: 'old', do: 'Delete src/old.js.', type: 'chore' });
  });

  it('warns of no exit command', () => {
    const { tasks, warnings } = imported(planOf([[1, 'a.js']], '- [ ] It looks right'));
    expect(tasks[0]).toMatchObject({ check: 'none', accept: ['It looks right'] });
    expect(warnings).toEqual([expect.stringContaining('Line 11: there is no command under Exit Criteria')]);
  });

  it.each(
    [
      [PLAN.slice(0, -4), `Line ${lineOf(PLAN, `${F}bash`)}: this code block is never closed`],
      [PLAN.replace('npm run', '"npm run'), `Line ${lineOf(PLAN, 'npm run')}: the exit command is not valid shell`],
      ['# Idea\n## Implementation Plan\nSoon.', 'Line 2: there is no "### path [edit]"'],
      [PLAN + 'x'.repeat(2 ** 21), 'past the limit of 2 MB'],
      [planOf(Array.from({ length: 2001 }, (_, n) => [1, `f${n}.js`])), 'past the limit of 2,000 files'],
      [planOf(Array.from({ length: 2000 }, (_, n) => [n % 2, `f${n}.js`])), 'over 100,000 dependencies'],
    ].map(([text, message]) => [message, text]),
  )('refuses with %s', (message, text) => {
    expect(() => importPlan(text)).toThrow(Refusal);
    expect(() => importPlan(text)).toThrow(message);
  });
});

it.each([
  ['a Paceline plan', planText([task('a')], {}, PLAN)],
  ['the result of an import', importPlan(PLAN).source],
  ['a document that quotes a plan', `# Format\n\`${F}\n${PLAN}\`${F}\n`],
  ['a design document', '## Files\n- a.js\n## Implementation Plan\n### Step 1\nThink.'],
  ['a template', '## Implementation Plan\n### [file path] [edit]\n### path/to/file'],
  ['nothing', ''],
])('%s is not importable', (_, text) => {
  expect(isImportable(text)).toBe(false);
});

it('a fence that names a language closes no block', () => {
  expect([...sections(`## A\n${F}\n${F}js\n## B\n${F}\n## C`).keys()]).toEqual(['a', 'c']);
});

describe('a large plan', () => {
  it('may have 2,000 files in a chain', () => {
    const rows = Array.from({ length: 2000 }, (_, n) => [n, `d${n >> 1}/index${n % 2 ? '' : '.test'}.js`]);
    expect(imported(planOf(rows)).tasks).toHaveLength(1000);
  });

  const places = ['Drain it.', '`src/app.js`', '—', 'gets 429', 'The suite', 'Add a token', 'One process'];
  it.each([' ', '\n', '`', '*', '(', ' (', '[', '|', '-', 'a,', '\n- a', '\n#### a'])(
    'takes no long time over many %j',
    (unit) => {
      const filler = `x${unit.repeat(200_000 / unit.length)}x`;
      for (const place of places) {
        const text = PLAN.replace(place, () => `${place}${filler}`);
        const start = performance.now();
        try {
          importPlan(text);
        } catch (error) {
          expect(error).toBeInstanceOf(Refusal);
        }
        expect(performance.now() - start, place).toBeLessThan(5000);
      }
    },
  );
});
