import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url)).replace(/[\\/]$/, '');

export function writeFiles(root: string, files: Record<string, string | Uint8Array>): void {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(root, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, content, { mode: typeof content === 'string' && content.startsWith('#!') ? 0o755 : 0o644 });
  }
}

/** A scratch home, a folder for a repository, and an environment built from nothing. */
export class Sandbox {
  readonly dir = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'paceline-')));
  readonly home = path.join(this.dir, 'home');
  readonly repo: string;
  readonly env: NodeJS.ProcessEnv;

  constructor(name = 'repo') {
    this.repo = path.join(this.dir, name);
    fs.mkdirSync(this.repo, { recursive: true });
    writeFiles(this.home, {
      '.gitconfig': '[user]\nname = Test\nemail = test@example.invalid\n',
      '.npmrc': 'offline=true\nupdate-notifier=false\n',
      'tmp/.keep': '',
    });
    const { PATH, SystemRoot, ComSpec, PATHEXT } = process.env;
    const scratch = { HOME: this.home, USERPROFILE: this.home, TMPDIR: path.join(this.home, 'tmp') };
    this.env = { PATH, SystemRoot, ComSpec, PATHEXT, ...scratch, GIT_CONFIG_NOSYSTEM: '1' };
  }

  git(...args: string[]): string {
    return execFileSync('git', args, { cwd: this.repo, env: this.env, encoding: 'utf8', stdio: 'pipe' }).trimEnd();
  }

  commit(message: string, files: Record<string, string> = {}): void {
    writeFiles(this.repo, files);
    this.git('add', '--all');
    this.git('commit', '--quiet', '--no-verify', '--message', message);
  }

  remove(): void {
    fs.rmSync(this.dir, { recursive: true, force: true, maxRetries: 5 });
  }
}
