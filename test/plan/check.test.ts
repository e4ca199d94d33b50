import { describe, expect, it } from 'vitest';
import { decode } from '../../engine/input/encoding.ts';
import { checkPlan } from '../../engine/plan/check.ts';
import { forecast } from '../../engine/plan/forecast.ts';
import { planText, task } from '../support/plans.ts';

const PLAN = `---
title: Café – prices in €
tasks:
  - id: 010
    title: Add a bucket
    files: [src/bucket.js]
    do: |
      First line.
      Second line.
    check: true
  - id: use
    title: Use it
    size: M
    files:
      - src/app.js
    after: [010]
    do: Call it.
    check: none
---
Notes.
`;

const batches = (tasks) => forecast(tasks, 4).batches;
const findings = (text) => checkPlan(text).findings;

describe('a valid plan', () => {
  it('gets its defaults, and keeps each value as it was typed', () => {
    expect(checkPlan(PLAN).plan).toMatchObject({
      title: 'Café – prices in €',
      notes: 'Notes.',
      tasks: [
        { id: '010', type: 'feat', size: 'S', after: [], do: 'First line.\nSecond line.', check: 'true' },
        { id: 'use', size: 'M', after: ['010'] },
      ],
    });
  });

  const windows1252 = (text) => Buffer.from(text.replace('–', '\x96').replace('€', '\x80'), 'latin1');
  it.each([
    ['CRLF', Buffer.from(PLAN.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(PLAN.replaceAll('\n', '\r'))],
    ['a byte-order mark', Buffer.from(`\ufeff${PLAN}`)],
    ['UTF-16 LE', Buffer.from(`\ufeff${PLAN}`, 'utf16le')],
    ['UTF-16 BE', Buffer.from(`\ufeff${PLAN}`, 'utf16le').swap16()],
    ['UTF-16 with no mark', Buffer.from(PLAN, 'utf16le')],
    ['Windows-1252', windows1252(PLAN)],
    ['trailing spaces', Buffer.from(PLAN.replaceAll('\n', '  \n'))],
    ['no-break spaces', Buffer.from(PLAN.replaceAll(' ', '\u00a0'))],
    ['blank lines first', Buffer.from(`\n\n${PLAN}`)],
    ['backslashes', Buffer.from(PLAN.replace('src/app.js', '.\\src\\app.js'))],
    ['a lower-case size', Buffer.from(PLAN.replace('size: M', 'size: m'))],
    ['one string for a list', Buffer.from(PLAN.replace('[010]', '010').replace('[src/bucket.js]', 'src/bucket.js'))],
    ['an empty key', Buffer.from(PLAN.replace('size: M', 'size: M\n    covers:'))],
  ])('reads the same with %s', (_, bytes) => {
    const { plan, findings } = checkPlan(decode(bytes, 'plan.md').text);
    expect([plan, findings]).toEqual([checkPlan(PLAN).plan, []]);
  });

  it('keeps its blank lines, however many', () => {
    const gap = '\n'.repeat(200_000);
    const { plan } = checkPlan(PLAN.replace('First line.\n', `First line.${gap}`).replace('Notes.', 'One.\n\nTwo.'));
    expect([plan.tasks[0].do === `First line.${gap}Second line.`, plan.notes]).toEqual([true, 'One.\n\nTwo.']);
  });

  it('warns when the encoding is a guess', () => {
    expect(decode(windows1252(PLAN), 'plan.md').warning).toContain('Windows-1252');
  });

  it('has batches that respect dependencies and overlaps', () => {
    const tasks = [
      task('a', { files: ['src/**'] }),
      task('b', { files: ['src/new.js'] }),
      task('c'),
      task('d', { after: ['b'] }),
    ];
    expect(batches(checkPlan(planText(tasks)).plan.tasks)).toEqual([['a', 'c'], ['b'], ['d']]);
  });

  it('may be a chain of 2,000 tasks', () => {
    const tasks = Array.from({ length: 2000 }, (_, n) => task(`t${n}`, { after: n ? [`t${n - 1}`] : [] }));
    expect(batches(checkPlan(planText(tasks)).plan.tasks)).toHaveLength(2000);
  });
});

describe('a finding names its rule, task and line', () => {
  it.each([
    ['size: M', 'size: L', 'too-large', 'use', 13, 'Split it'],
    ['size: M', 'size: xl', 'too-large', 'use', 13, 'XL'],
    ['size: M', 'size: huge', 'schema', 'use', 13, 'one of XS, S, M'],
    ['size: M', 'sise: M', 'unknown-key', 'use', 13, 'Did you mean size?'],
    ['size: M', 'merges: main', 'unknown-key', 'use', 13, 'merges'],
    ['    check: none\n', '', 'schema', 'use', 11, 'check is missing'],
    ['[src/bucket.js]', '[]', 'schema', '010', 6, 'files must not be empty'],
    ['[src/bucket.js]', '[{a: b}]', 'schema', '010', 6, 'each entry of files must be text'],
    ['id: use', 'id: "$(rm -rf x)"', 'invalid-id', '$(rm -rf x)', 11, 'letters'],
    ['id: use', 'id: ../up', 'invalid-id', '../up', 11, 'letters'],
    ['after: [010]', 'after: [01]', 'unknown-dependency', 'use', 16, 'Did you mean 010?'],
    ['after: [010]', 'after: [use]', 'cycle', 'use', 16, 'use -> use'],
    ['after: [010]', 'covers: [toString]', 'unknown-requirement', 'use', 16, 'toString'],
    ['tasks:', 'requirements: {R1: Fast}\ntasks:', 'uncovered-requirement', undefined, 3, 'R1'],
    ['do: Call it.', 'do: Call: it: now', 'syntax', undefined, 17, 'not valid YAML'],
    ['- src/app.js', '- *.js', 'syntax', undefined, 15, 'in quotes'],
    ['size: M', 'title: Again', 'syntax', undefined, 13, 'unique'],
  ])('for %j made %j', (from, to, rule, id, line, words) => {
    const [finding, ...more] = findings(PLAN.replace(from, () => to));
    expect(finding).toMatchObject({ rule, severity: 'error', task: id, line });
    expect(finding.message).toContain(`Line ${line}`);
    expect(finding.message).toContain(words);
    expect(more).toEqual([]);
  });

  it.each([
    '../x',
    'a/../../x',
    '/etc/passwd',
    'C:\\x',
    '..\\x',
    '~/x',
    '{a,..}/x',
    '.git/config',
    'a/.GIT/x',
    '!a',
    'a\nb',
  ])('for the path %j', (file) => {
    expect(findings(planText([task('a', { files: [file] })]))).toMatchObject([{ rule: 'invalid-path', task: 'a' }]);
  });

  it('for a second use of an id', () => {
    expect(findings(planText([task('a'), task('a')]))).toMatchObject([{ rule: 'duplicate-id', task: 'a', line: 10 }]);
  });

  it('and prints a cycle without the tasks that only lead to it', () => {
    const tasks = [
      task('x', { after: ['a'] }),
      task('a', { after: ['b'] }),
      task('b', { after: ['c'] }),
      task('c', { after: ['a'] }),
    ];
    expect(findings(planText(tasks))[0].message).toContain(': a -> b -> c -> a.');
  });
});

describe('bad input', () => {
  it.each([
    ['another code page', Buffer.from('a\n\xcb\xe8\xe4\xf3', 'latin1')],
    ['UTF-8 with a stray byte', Buffer.concat([Buffer.from('é\n'), Buffer.of(0xff)])],
  ])('is refused with its line, not guessed at: %s', (_, bytes) => {
    expect(() => decode(bytes, 'plan.md')).toThrow('plan.md, line 2: this is not UTF-8');
  });

  it.each([
    ['nothing', '', 'must open with'],
    ['prose', '# A plan\n', 'must open with'],
    ['an open fence', '---\ntitle: x\n', 'never closed'],
    ['empty front matter', '---\n---\n', 'title is missing'],
    ['a list', '---\n- a\n- b\n---\n', 'keys and values'],
    ['a task that is text', '---\ntitle: x\ntasks: [a]\n---\n', 'keys and values'],
    ['more than 2 MB', PLAN + 'x'.repeat(2 * 1024 * 1024), '2 MB'],
    ['more than 2,000 tasks', `---\ntitle: x\ntasks:\n${'  - id: a\n'.repeat(2001)}---\n`, '2,000 tasks'],
    ['exploding braces', planText([task('a', { files: ['{a,b}'.repeat(40)] })]), 'alternatives'],
    ['an alias to itself', '---\ntitle: &a [*a]\n---\n', 'aliases'],
  ])('is refused: %s', (_, text, words) => {
    expect(checkPlan(text).plan).toBeUndefined();
    expect(findings(text)[0].message).toContain(words);
  });

  it('is refused: an alias bomb', () => {
    const levels = Array.from({ length: 12 }, (_, n) => `k${n + 1}: &k${n + 1} [${Array(9).fill(`*k${n}`)}]`);
    expect(findings(`---\nk0: &k0 [x]\n${levels.join('\n')}\n---\n`)[0].message).toContain('aliases expand too far');
  });

  it.each(['js', 'javascript', ' js'])('is never executed as ---%s', (language) => {
    expect(findings(`---${language}\n(globalThis.executed = {})\n---\n`)).toMatchObject([{ rule: 'syntax' }]);
    expect(globalThis.executed).toBeUndefined();
  });
});
