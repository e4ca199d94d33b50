import path from 'node:path';
import { loadConfig } from '../config/load.ts';
import { runCustomGates } from '../gates/custom.ts';
import { gateLines, isError, weigh } from '../gates/findings.ts';
import { readDiff } from '../gates/judge.ts';
import { sarif } from '../gates/sarif.ts';
import { requireCommit } from '../git/branches.ts';
import { tryGit } from '../git/git.ts';
import { objectOf } from '../input/schema.ts';
import { withScratch } from '../process/scratch.ts';
import { Refusal } from '../refusal.ts';
import { clip, counted, lines } from '../text.ts';
import { define, flag } from './operation.ts';

export const gates = define<{ base: string; sarif?: boolean }>({
  name: 'gates',
  description: 'Run the gates on what HEAD has changed since it left a base',
  input: objectOf(
    {
      base: { type: 'string', minLength: 1, description: 'The branch or commit to compare with' },
      sarif: flag('Print SARIF 2.1.0'),
    },
    ['base'],
  ),
  mirrors: false,
  async run(call, input) {
    const { repo, signal } = await call.project();
    const { config } = loadConfig(repo.checkout);
    const [base, head] = [await requireCommit(repo, input.base), await requireCommit(repo, 'HEAD')];
    const from = (await tryGit(repo.checkout, ['merge-base', base, head])).stdout.trim();
    if (!from)
      throw new Refusal(`${clip(input.base, 80)} and HEAD share no commit. In a shallow clone, fetch more history.`);
    const bench = { dir: repo.checkout, seconds: config.verify.timeout, signal };
    const own = await withScratch((scratch) =>
      runCustomGates(config.gates, { ...bench, log: path.join(scratch, 'gates.log') }, from, head),
    );
    const findings = weigh([...(await readDiff(repo, from, head, config.gates)), ...own.seen], config.gates);
    const errors = findings.filter(isError).length;
    const total = `${counted(errors, 'error')} and ${counted(findings.length - errors, 'other finding')} in ${input.base}...HEAD.`;
    const isDirty = (await tryGit(repo.checkout, ['diff', '--quiet', '--no-ext-diff', 'HEAD', '--'])).code === 1;
    const text = input.sarif
      ? JSON.stringify(sarif(findings), null, 2)
      : lines(gateLines(findings), total, isDirty && 'Changes that are not committed were not read.');
    return { ok: errors === 0, text, data: { findings, ...(input.sarif && { sarif: sarif(findings) }) } };
  },
});
