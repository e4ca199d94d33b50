import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, writeFiles } from '../../scripts/host/sandbox.ts';
import { copyPlugin } from '../support/plugin.ts';
import { makeRepo } from '../support/repo.ts';

it('never runs stale or damaged code', async () => {
  const repo = makeRepo();
  const plugin = copyPlugin(path.join(repo.dir, 'plugin'));
  fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(plugin, 'node_modules'), 'junction');
  repo.program = [process.execPath, path.join(plugin, 'scripts', 'paceline.cjs')];
  const built = (pattern) => {
    const names = fs.readdirSync(path.join(plugin, '.build'), { recursive: true });
    return path.join(
      plugin,
      '.build',
      names.find((name) => pattern.test(name)),
    );
  };
  const replace = (file, from, to) => fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(from, to));
  const help = await repo.ok('--help');
  expect(help).toContain('Let the running tasks');

  const cache = built(/cli\.cjs\..*\.code$/);
  const { ino } = fs.statSync(cache);
  await repo.ok('--help');
  expect(fs.statSync(cache).ino, 'a sound cache is used, not made again').toBe(ino);
  const code = fs.readFileSync(cache);
  for (const damaged of [Buffer.from(code).fill(7, 5000), code.subarray(0, 10)]) {
    fs.writeFileSync(cache, damaged);
    expect(await repo.ok('--help')).toBe(help);
    expect(fs.readFileSync(cache).equals(damaged)).toBe(false);
  }

  // Each change keeps the length, which is all that V8 looks at.
  replace(built(/cli\.cjs$/), 'Let the running tasks', 'Let the working tasks');
  expect(await repo.ok('--help')).toContain('Let the working tasks');
  const source = path.join(plugin, 'engine', 'operations', 'execution.ts');
  const { atime, mtime } = fs.statSync(source);
  replace(source, 'Let the running tasks', 'Let the started tasks');
  fs.utimesSync(source, atime, mtime);
  expect(await repo.ok('--help')).toContain('Let the started tasks');
  replace(source, 'Let the started tasks', 'Let the running tasks');
  expect(await repo.ok('--help'), 'a version that was pruned is bundled again').toBe(help);
});

it("installs packages with the machine's own npm settings", () => {
  const repo = makeRepo();
  writeFiles(repo.dir, {
    'machine/etc/npmrc': 'install-links=true\n',
    'dep/package.json': JSON.stringify({ name: 'dep', version: '1.0.0' }),
    'plugin/package.json': JSON.stringify({ dependencies: { dep: `file:${path.join(repo.dir, 'dep')}` } }),
  });
  const script = `require(${JSON.stringify(path.join(ROOT, 'scripts/launcher/packages.cjs'))}).ensurePackages(process.cwd(), process.cwd())`;
  const env = { ...repo.env, npm_config_prefix: path.join(repo.dir, 'machine') };
  execFileSync(process.execPath, ['-e', script], { cwd: path.join(repo.dir, 'plugin'), env, stdio: 'pipe' });
  expect(fs.lstatSync(path.join(repo.dir, 'plugin', 'node_modules', 'dep')).isDirectory()).toBe(true);
});
