import { execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { type Sandbox, writeFiles } from '../host/sandbox.ts';

/** A small package that others wrote (MIT), whose tarball ships its tests. */
export const PACKAGE = '@fastify/error@5.0.0';

/** Its own test script needs a coverage tool and a type tester, and the sandbox has no network. */
const CONFIG = 'verify:\n  setup: none\n  test: node --test\n';

/** Fetches the package with the user's own npm settings, and makes it the sandbox's repository. */
export function fetchRepository(sandbox: Sandbox): void {
  const download = path.join(sandbox.dir, 'download');
  writeFiles(download, { 'package.json': '{}' });
  execSync(`npm install ${PACKAGE} --prefix . --ignore-scripts --no-audit --no-fund --prefer-offline`, {
    cwd: download,
    stdio: 'pipe',
  });
  fs.cpSync(path.join(download, 'node_modules', '@fastify', 'error'), sandbox.repo, { recursive: true });
  sandbox.git('init', '--quiet', '--initial-branch=main');
  sandbox.commit(`Import ${PACKAGE}`, { '.paceline/config.yaml': CONFIG });
}
