import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT, writeFiles } from '../../scripts/host/sandbox.ts';

const NOT_IN_A_CLONE = ['.git', '.build', 'node_modules'];

/** The files that a fresh clone would have. */
export function copyPlugin(to) {
  fs.cpSync(ROOT, to, { recursive: true, filter: (file) => !NOT_IN_A_CLONE.includes(path.basename(file)) });
  return to;
}

export function npm(cwd, ...args) {
  return execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();
}

/** A sandbox has no network, so its npm reads the user's package cache, which this fills first. */
export function shareNpmCache(sandbox) {
  const scratch = copyPlugin(path.join(sandbox.dir, 'warm'));
  npm(scratch, 'ci', '--ignore-scripts', '--prefer-offline', '--no-audit');
  const settings = ['cache', 'registry'].map((key) => `${key}=${npm(scratch, 'config', 'get', key)}\n`).join('');
  writeFiles(sandbox.home, { '.npmrc': `${settings}offline=true\nupdate-notifier=false\n` });
}
