import fs from 'node:fs';
import { expect, it } from 'vitest';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { typed } from '../support/client.ts';
import { task } from '../support/plans.ts';
import { Repo } from '../support/repo.ts';
import { doctor, everything, healthy, says, withPrograms } from './clinic.ts';

it('finds nothing wrong in a healthy repository, and leaves no state there, even with --repair', async () => {
  const repo = healthy();
  const before = everything(repo);
  const { named, checks, repairs } = await doctor(repo, '--repair');
  expect(named).toEqual([]);
  expect(checks.map(({ name, status }) => status === 'ok' && name).join(' ')).toBe(
    'node git claude server repository config commands tracker queue journal worktrees locks',
  );
  expect(repairs).toEqual({ done: [], left: [] });
  expect(everything(repo)).toEqual(before);
});

it('goes on outside a repository, where an absent Claude Code is only a warning', async () => {
  const { named, status, finding } = await doctor(withPrograms(new Repo('repo'), { claude: null }));
  expect(named).toEqual(['warning claude-missing', 'error no-repository']);
  expect(finding('no-repository').fix).toContain('git init');
  expect(status).toMatchObject({ server: 'ok', config: 'ok', journal: 'skipped' });
});

it('says where each value of the config came from', async () => {
  const repo = healthy({ config: { parallel: 2 }, files: { Makefile: 'test:\n\tls\n' } });
  writeFiles(repo.home, { '.config/paceline/config.yaml': 'parallel: 8\nrun:\n  timeout: 60\n' });
  expect((await doctor(repo)).config).toEqual(
    expect.arrayContaining([
      { key: 'parallel', value: 2, origin: 'project file' },
      { key: 'run.timeout', value: 60, origin: 'user file' },
      { key: 'run.agent', value: 'claude', origin: 'default' },
      { key: 'verify.test', value: 'make test', origin: 'detected' },
    ]),
  );
});

it('names a damaged journal and a broken config together, and rewrites neither', async () => {
  const repo = healthy();
  await repo.submit([task('a')]);
  fs.appendFileSync(repo.journal, '{"at": oops}\n{"torn');
  repo.write({ '.paceline/config.yaml': 'parallel: many\n' });
  const before = everything(repo);
  const { named, finding, status } = await doctor(repo, '--repair');
  expect(named).toEqual(['error config-invalid', 'error journal-unreadable']);
  expect(finding('config-invalid').message).toContain('config.yaml, line 1');
  expect(finding('journal-unreadable').message).toMatch(/damaged at line \d/);
  expect(status).toMatchObject({ server: 'ok', locks: 'ok', worktrees: 'skipped' });
  expect(everything(repo)).toEqual(before);
});

it("shows its report in Claude Code, within 80 columns, with the user's text as text", () => {
  const repo = healthy({ config: { verify: { test: 'ls \u001b[2J\nNo problem was found.' } } });
  const shown = typed(
    withPrograms(repo, { claude: says('2.1.9 (Claude Code)') }),
    'paceline:sprint-doctor',
  ).systemMessage;
  expect(shown).toMatch(/^! claude +2\.1\.9$[\s\S]*^warning \(claude-old\)[\s\S]*^ {2}Fix: [\s\S]*^1 warning\.$/m);
  expect(shown).toContain('ls \\u001b[2J No problem');
  expect(shown.split('\n').filter((row) => row.length > 80 && !row.includes(repo.dir))).toEqual([]);
});
