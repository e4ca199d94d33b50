import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { writeFiles } from '../../scripts/host/sandbox.ts';
import { makeRepo } from '../support/repo.ts';

const located = (name) => execFileSync('sh', ['-c', `command -v ${name}`], { encoding: 'utf8' }).trim();
export const says = (text) => `#!/bin/sh\necho '${text}'\n`;

/** Gives a repository a PATH of its own, which no real agent's CLI is on. A program is a script, or null for none. */
export function withPrograms(repo, programs = {}) {
  const bin = path.join(repo.dir, 'bin');
  fs.rmSync(bin, { recursive: true, force: true });
  fs.mkdirSync(bin);
  for (const name of ['node', 'git', 'sh', 'ls', 'seq', 'sleep', 'ps', 'touch']) {
    if (!(name in programs)) fs.symlinkSync(name === 'node' ? process.execPath : located(name), path.join(bin, name));
  }
  const scripts = Object.entries({ claude: says('2.1.353 (Claude Code)'), ...programs });
  writeFiles(bin, Object.fromEntries(scripts.filter(([, script]) => script)));
  repo.env.PATH = bin;
  return repo;
}

export const healthy = (options = {}) => withPrograms(makeRepo({ config: { verify: { test: 'ls' } }, ...options }));

/** Runs the doctor, and holds every report to what all of them promise. */
export async function doctor(repo, ...args) {
  const { code, stdout, all } = await repo.cli('doctor', '--json', ...args);
  const report = JSON.parse(stdout);
  const hasError = report.findings.some(({ severity }) => severity === 'error');
  expect([report.ok, code], all).toEqual(hasError ? [false, 1] : [true, 0]);
  for (const { fix } of report.findings) expect(fix).toMatch(/\w/);
  return {
    ...report,
    all,
    named: report.findings.map(({ severity, rule }) => `${severity} ${rule}`),
    finding: (rule) => report.findings.find((each) => each.rule === rule),
    status: Object.fromEntries(report.checks.map(({ name, status }) => [name, status])),
  };
}

/** Every path in the sandbox, with each file's bytes. */
export function everything({ dir }) {
  const entry = (name) => {
    const file = path.join(dir, name);
    return [name, fs.lstatSync(file).isFile() ? fs.readFileSync(file, 'base64') : ''];
  };
  return Object.fromEntries(fs.readdirSync(dir, { recursive: true }).map(entry));
}
