import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { readPage } from '../../scripts/reference/tables.ts';
import { Repo } from '../support/repo.ts';

it("runs the manual's first sprint, word for word", async () => {
  const repo = new Repo('hello');
  writeFiles(repo.out, { paceline: `#!/bin/sh\nexec ${repo.program.map((word) => `'${word}'`).join(' ')} "$@"\n` });
  const script = [...readPage('first-sprint.md').matchAll(/^```sh\n(.*?)^```/gms)].map(([, block]) => block).join('');
  const env = { ...repo.env, PATH: repo.out + path.delimiter + repo.env.PATH };
  await promisify(execFile)('sh', ['-ec', script], { cwd: repo.dir, env });

  expect(repo.files('main')).toEqual(['goodbye.js', 'goodbye.test.js', 'hello.js', 'hello.test.js', 'package.json']);
  expect(repo.git('grep', 'notes.txt', 'main', '--', 'docs/lessons')).not.toBe('');
  expect(JSON.parse(await repo.ok('report', '--json'))).toMatchObject({
    sprint: { branch: 'sprint/1-greetings' },
    tasks: [{ attempts: [{ outcome: 'merged' }] }, { attempts: [{ outcome: 'rejected' }, { outcome: 'merged' }] }],
  });
});
