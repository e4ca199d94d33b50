import { keyId } from '../attest/envelope.ts';
import { trustedKey } from '../attest/key.ts';
import { readNote, statementIn } from '../attest/notes.ts';
import { gateLines } from '../gates/findings.ts';
import { requireCommit } from '../git/branches.ts';
import { objectOf } from '../input/schema.ts';
import { counted, lines, oneLine } from '../text.ts';
import type { Run } from '../verify/evidence.ts';
import { define } from './operation.ts';

function runLine({ step, command, tree, status, tests, excused }: Run): string {
  const facts = [status === null ? 'killed' : `exit ${status}`, tests !== undefined && counted(tests, 'test'), excused];
  return `  on ${tree.slice(0, 10)}, ${step} (${oneLine(command)}): ${facts.filter(Boolean).join(', ')}`;
}

export const attestVerify = define<{ commit: string; key?: string }>({
  name: 'attest_verify',
  description: "Check a merge's signed evidence, and show it",
  input: objectOf(
    {
      commit: { type: 'string', minLength: 1 },
      key: {
        type: 'string',
        minLength: 1,
        description: "A file with the public key to trust, in place of this clone's",
      },
    },
    ['commit'],
  ),
  positionals: ['commit'],
  mirrors: false,
  async run(call, input) {
    const project = await call.project();
    const commit = await requireCommit(project.repo, input.commit);
    const note = await readNote(project.repo, commit);
    const key = trustedKey(project, input.key);
    const statement = statementIn(note, commit, key);
    const { action, sprint, task, approval, runs, findings } = statement.predicate;
    const text = lines(
      `Verified: ${commit.slice(0, 10)} is the ${action} of ${task ? `task ${task.id} in ` : ''}sprint ${sprint}, signed by the key ${keyId(key).slice(0, 16)}.`,
      `${approval.by} approved the plan ${approval.planSha256.slice(0, 16)} at ${approval.at}.`,
      `Its tree is ${statement.subject[0].digest.gitTree.slice(0, 10)}. ${runs.length > 0 ? 'These ran:' : 'No command ran.'}`,
      ...runs.map(runLine),
      gateLines(findings),
    );
    return { ok: true, text, data: { commit, statement } };
  },
});

export const attestKey = define<Record<string, never>>({
  name: 'attest_key',
  description: "Print the public key that this clone's evidence verifies with",
  input: objectOf({}),
  mirrors: false,
  async run(call) {
    const key = String(trustedKey(await call.project()).export({ type: 'spki', format: 'pem' })).trimEnd();
    return { ok: true, text: key, data: { key } };
  },
});
