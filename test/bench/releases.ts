import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { userCache } from '../../scripts/launcher/places.cjs';

/** Packages that ship their tests. Each version and the next make one change. */
export const RELEASES = {
  tuning: {
    minimist: '1.2.5 1.2.6 1.2.7 1.2.8',
    qs: '6.9.0 6.10.0 6.11.0 6.12.0 6.13.0',
    resolve: '1.18.0 1.19.0 1.20.0 1.21.0 1.22.0',
    'object-inspect': '1.9.0 1.10.0 1.11.0 1.12.0 1.13.0',
    tape: '5.1.0 5.2.0 5.3.0 5.4.0 5.5.0',
    pino: '8.0.0 8.1.0 8.2.0 8.3.0 8.4.0 8.5.0',
    fastify: '4.0.0 4.1.0 4.2.0 4.3.0 4.4.0 4.5.0',
    'find-my-way': '7.0.0 7.1.0 7.2.0 7.3.0 7.4.0',
    'sonic-boom': '3.0.0 3.1.0 3.2.0 3.3.0',
  },
  'held out': {
    'deep-equal': '2.0.1 2.0.5 2.1.0 2.2.0',
    'shell-quote': '1.6.1 1.7.0 1.7.4 1.8.0',
    traverse: '0.6.6 0.6.7 0.6.8 0.6.9',
    fastq: '1.12.0 1.13.0 1.14.0 1.15.0 1.16.0',
    'fast-json-stringify': '5.0.1 5.1.0 5.2.0 5.3.0 5.4.0 5.5.0',
    avvio: '8.1.3 8.2.0 8.3.0 8.4.0',
    'light-my-request': '5.0.0 5.1.0 5.2.0 5.3.0 5.4.0',
    'thread-stream': '2.0.0 2.1.0 2.2.0 2.3.0 2.4.0',
    'pino-pretty': '10.0.0 10.1.0 10.2.0 10.3.0',
    zod: '4.1.0 4.1.1 4.1.2 4.1.3 4.1.4',
  },
};

const CACHE = path.join(userCache(), 'releases');

/** The files of a published version. Nothing is installed, and none of its scripts runs. */
export function filesOf(name, version) {
  const home = path.join(CACHE, `${name}-${version}`);
  if (!fs.existsSync(home)) {
    fs.mkdirSync(CACHE, { recursive: true });
    const cwd = fs.mkdtempSync(path.join(CACHE, 'fetching-'));
    try {
      execFileSync('npm', ['pack', '--ignore-scripts', '--silent', `${name}@${version}`], { cwd, stdio: 'pipe' });
      const [archive] = fs.readdirSync(cwd);
      fs.mkdirSync(path.join(cwd, 'files'));
      execFileSync('tar', ['-xzf', archive, '-C', 'files', '--strip-components=1'], { cwd });
      fs.renameSync(path.join(cwd, 'files'), home);
    } finally {
      fs.rmSync(cwd, { recursive: true, force: true });
    }
  }
  const files = fs.readdirSync(home, { recursive: true }).filter((file) => fs.statSync(path.join(home, file)).isFile());
  return Object.fromEntries(files.map((file) => [file.replaceAll('\\', '/'), fs.readFileSync(path.join(home, file))]));
}
