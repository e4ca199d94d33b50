// Holds the manual's reference tables and links to the code.
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { VERBS } from '../../cli/verbs.ts';
import { BUILT_IN } from '../../engine/gates/settings.ts';
import { RULE_IDS } from '../../engine/guard/rules/rule.ts';
import { flagsOf } from '../../engine/operations/arguments.ts';
import { RUNAWAY_IDS } from '../../engine/runaway/signals.ts';
import { COMMANDS } from '../../hooks/commands.ts';
import { TOOLS } from '../../mcp-server/tools.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { CONFIG, defaultOf, keysOf, PLAN, rowsByKey } from '../../scripts/reference/keys.ts';
import { codeIn, rowsUnder } from '../../scripts/reference/tables.ts';
import { makeRepo } from '../support/repo.ts';

const idsIn = (page, heading) => rowsUnder(page, heading).flatMap(([first]) => codeIn(first));
const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const topics = fs.readdirSync(path.join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));

it.each([
  ['slash command', COMMANDS, 0, /^`\/([a-z-]+)/, /Terminal only:[^.]*/],
  ['verb', VERBS, 1, /^`paceline ([a-z]+(?: [a-z]+)?)/, /Claude Code only:[^.]*/],
])('lists each %s with its flags', (_, operations, column, name, elsewhere) => {
  const listed = rowsUnder('commands.md', 'In Claude Code')
    .filter((row) => row[column])
    .map((row) => [name.exec(row[column])[1], (row[2].replace(elsewhere, '').match(/(?<=`--)[a-z-]+/g) ?? []).sort()]);
  const real = [...operations].map(([each, operation]) => [
    each,
    flagsOf(operation)
      .map(([flag]) => flag)
      .sort(),
  ]);
  expect(Object.fromEntries(listed)).toEqual(Object.fromEntries(real));
});

it('lists each tool with its arguments', () => {
  const listed = rowsUnder('tools.md', 'Tool').map(([tool, args]) => [codeIn(tool)[0], args]);
  const real = TOOLS.map(({ name, input: { properties = {}, required = [] } }) => [
    name,
    Object.keys(properties)
      .map((key) => `\`${key}\`${required.includes(key) ? '' : '?'}`)
      .join(', '),
  ]);
  expect(Object.fromEntries(listed)).toEqual(Object.fromEntries(real));
});

it.each([CONFIG, PLAN])("gives the $name's defaults, and no key that it lacks", (format) => {
  const schemas = new Map([['', format.schema], ...keysOf(format.schema)]);
  for (const [key, row] of rowsByKey(format)) {
    expect([...schemas.keys()]).toContain(key);
    if (row.length < 3) continue;
    const steps = key.split('.');
    const parent = schemas.get(steps.slice(0, -1).join('.'));
    const value = defaultOf(format, key, schemas.get(key)) ?? [];
    const stated = (typeof value === 'object' ? Object.values(value) : [value]).join(', ');
    if ((parent.items ?? parent).required?.includes(steps.at(-1))) expect(row[1], key).toBe('required');
    else if (stated) expect(row[1].replaceAll('`', ''), key).toBe(stated);
    else expect(row[1], key).toMatch(/^(none|off|detected|a new one|the run's)$/);
  }
});

it("lists each of the guard's rules", () => {
  // The hook that books spend denies under `budget`, before the guard is asked.
  expect(idsIn('guard.md', 'Rule').sort()).toEqual([...RULE_IDS, ...RUNAWAY_IDS, 'budget'].sort());
});

it('lists each gate with its severity', () => {
  const listed = rowsUnder('gates.md', 'Id').map(([id, severity]) => [codeIn(id)[0], severity]);
  expect(listed).toEqual(Object.entries(BUILT_IN).map(([id, { severity }]) => [id, severity]));
});

it("lists each of doctor's checks", async () => {
  const { checks } = JSON.parse((await makeRepo().cli('doctor', '--json')).stdout);
  expect(idsIn('doctor.md', 'Check').filter((id) => id !== 'run.agent')).toEqual(checks.map(({ name }) => name));
});

const prose = (text) => text.replace(/^```.*?^```/gms, '');
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

function brokenLinks(page, text) {
  const links = prose(text).match(/(?<=\]\()(?!https?:)[^)]+/g) ?? [];
  return links.filter((link) => {
    const [file, anchor] = link.split('#');
    const target = file ? path.join(path.dirname(page), file) : page;
    if (!fs.existsSync(path.join(ROOT, target))) return true;
    return (
      anchor &&
      !prose(read(target))
        .match(/(?<=^#+ ).*/gm)
        .map(anchorOf)
        .includes(anchor)
    );
  });
}

it('has no link to a missing page or heading', () => {
  for (const page of ['README.md', 'CHANGELOG.md', ...topics]) expect(brokenLinks(page, read(page)), page).toEqual([]);
  expect(brokenLinks('docs/plans.md', '[a](gone.md) [b](#files) [c](config.md#gone)')).toEqual([
    'gone.md',
    'config.md#gone',
  ]);
});

it('names every page in the README', () => {
  expect(topics.filter((page) => !read('README.md').includes(`](${page})`))).toEqual([]);
});
