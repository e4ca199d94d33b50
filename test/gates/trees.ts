import { execFileSync } from 'node:child_process';

const quoted = (file) => `"${[...Buffer.from(file)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('')}"`;

/**
 * Commits each set of files with one git process, and returns the commits. A file is its text, its bytes, or
 * `{ mode, content }`.
 */
export function commitAll(cwd, versions) {
  const stream = versions.flatMap((files, index) => [
    `reset refs/versions/last\ncommit refs/versions/last\nmark :${index + 1}\ncommitter T <t@example.invalid> 0 +0000\ndata 0\n`,
    ...Object.entries(files).flatMap(([file, entry]) => {
      const { mode = '100644', content = entry } = entry;
      if (mode === '160000') return `M ${mode} ${content} ${quoted(file)}\n`;
      return [`M ${mode} inline ${quoted(file)}\ndata ${Buffer.byteLength(content)}\n`, content, '\n'];
    }),
    `\nget-mark :${index + 1}\n`,
  ]);
  const input = Buffer.concat(stream.map((part) => Buffer.from(part)));
  return execFileSync('git', ['fast-import', '--quiet', '--force'], { cwd, input, encoding: 'utf8' })
    .trim()
    .split('\n');
}

export const repositoryAt = (home) => ({ home, checkout: home, commonDir: `${home}/.git` });
