import path from 'node:path';
import { expect, it } from 'vitest';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { task, WRITE } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

/** Notes, in the clean checkout only, whether the packages were there already. */
const INSTALL = `case "$PWD" in */verify) { [ -d node_modules ] && echo warm || echo cold; } >> "$OUT/installs";; esac; mkdir -p node_modules/dep; echo 1 > node_modules/dep/index.js`;
const chain = (...tasks) => tasks.map((each, index) => ({ ...each, after: index ? [tasks[index - 1].id] : [] }));
const installs = (repo) => repo.output('installs').trim().split('\n');
const chore = (id, fields) => task(id, { type: 'chore', ...fields });

function project(verify, files) {
  const test = 'grep -q 1 node_modules/dep/index.js';
  return makeRepo({
    config: { verify: { test, ...verify } },
    files: { '.gitignore': 'node_modules\nout\n', ...files },
  });
}

/** With a stand-in for npm, which would need a registry. */
function npmProject(scripts) {
  const repo = project({ setup: 'npm ci' }, { 'package.json': JSON.stringify({ name: 'shop', scripts }, null, 2) });
  writeFiles(repo.dir, { 'bin/npm': `#!/bin/sh\n${INSTALL}\n` });
  repo.env.PATH = path.join(repo.dir, 'bin') + path.delimiter + repo.env.PATH;
  return repo;
}

it('installs once, and again from nothing only when a manifest changes', async () => {
  const repo = npmProject({ prepare: 'husky' });
  const lock = chore('c', { files: ['c.txt', 'package-lock.json'] });
  await repo.merged(
    chain(task('a'), task('b'), lock, task('d')),
    `${WRITE}; [ $PACELINE_TASK != c ] || echo {} > package-lock.json`,
  );
  expect(installs(repo)).toEqual(['cold', 'cold']);
});

it('runs an install that has scripts on every tree, with the packages in place', async () => {
  const repo = npmProject({ postinstall: 'node generate.js' });
  await repo.merged(chain(chore('a'), chore('b')));
  expect(installs(repo)).toEqual(['cold', 'warm', 'warm']);
});

it("runs a project's own set-up on every tree, and keeps only its packages", async () => {
  const repo = project({ setup: `test ! -e out && mkdir out && ls > out/seen; ${INSTALL}` });
  await repo.merged(chain(...[...'ab'].map((id) => chore(id, { check: `grep -q ${id}.txt out/seen` }))));
  expect(installs(repo)).toEqual(['cold', 'warm', 'warm']);
});

it('runs it only when verify.setup_inputs change, if they are given', async () => {
  const repo = project({ setup: `mkdir out && ls > out/seen; ${INSTALL}`, setup_inputs: ['b.*'] });
  await repo.merged(chain(task('a'), chore('b', { check: 'grep -q b.txt out/seen' }), task('c')));
  expect(installs(repo)).toEqual(['cold', 'cold']);
});

it('gives a set-up that cannot stand its own output a clean start', async () => {
  const repo = project({ setup: `mkdir node_modules && { ${INSTALL}; }` });
  await repo.merged([task('a')]);
  expect((await repo.tasks()).a).toMatchObject({ attempts: 1, findings: [] });
});

it('lets nothing that a check wrote reach the next task, even among the packages', async () => {
  const repo = npmProject();
  const leaving = (file) => `mkdir -p ${path.dirname(file)} && touch ${file}`;
  await repo.merged(
    chain(
      chore('a', { check: `${leaving('node_modules/.cache/x')} && ${leaving('out/x')}` }),
      chore('b', {
        check: `test ! -e node_modules/.cache && test ! -e out && ${leaving('node_modules/dep/extra.js')}`,
      }),
      chore('c', { check: 'test ! -e node_modules/dep/extra.js' }),
    ),
  );
  expect(installs(repo)).toEqual(['cold', 'cold']);
});

it.each([
  ['.venv', 'sh install.sh'],
  ['node_modules', 'sh install.sh needs.list'],
])('notices a package that has left its list, though the installer of %s removes none', async (folder, setup) => {
  const repo = project(
    { setup, test: `test -e ${folder}/dep` },
    {
      '.gitignore': folder,
      'needs.list': 'dep\n',
      'install.sh': `mkdir -p ${folder}; for name in $(cat needs.list); do touch ${folder}/$name; done`,
    },
  );
  await repo.approved([chore('a', { files: ['needs.list'], check: 'none' })]);
  await repo.run('echo other > needs.list');
  expect((await repo.tasks()).a).toMatchObject({ state: 'failed', reason: expect.stringMatching(/^test:/) });
});
