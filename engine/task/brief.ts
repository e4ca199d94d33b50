// What an executor is told: its brief, and the verdict on each attempt.
import type { Terms } from '../config/terms.ts';
import { lessonsAbout, lessonsText } from '../lessons/search.ts';
import { groundsOf, MAX_NOTES, TOOL_CALLS } from '../plan/plan.ts';
import { checksOf, filesOf, requireApproval } from '../sprint/approval.ts';
import { progressOf } from '../sprint/state.ts';
import { bullets, clip, fenced, lines, listed, oneLine, paragraphs, section } from '../text.ts';
import { asData } from '../trackers/formats/markdown.ts';
import { type Failure, type FailureKind, failureText } from '../verify/failure.ts';
import { approvedTask } from './find.ts';
import type { Verdict } from './finish.ts';
import type { Hold } from './hold.ts';

function advice({ kind }: Failure, { sprint }: Hold): string | undefined {
  const byKind: Partial<Record<FailureKind, string>> = {
    scope: `Put each such file back with \`git restore --source=${sprint.branch} FILE\`, or \`rm\` it if you made it.`,
    test: 'It ran on a clean checkout, without files that git ignores.',
    timeout: 'Look for a hang: a process left running, or one that waits for input.',
    environment: 'That was the machine and not the work, which may need no change.',
    gate: 'Undo these, and make the real tests pass. If the brief needs one of them, say so and stop: only the plan can allow it.',
    unproven:
      'Add a test that fails without your change, where the check runs it. If there can be none, say so and stop.',
  };
  return byKind[kind];
}

function checkNote(checks: string[], { build, test }: Terms): string {
  const suite = listed([build, test].flatMap((command) => (command ? [`\`${command}\``] : [])));
  if (checks.length === 0) return `This task has no check of its own.${suite && ` Run the repository's ${suite}.`}`;
  return lines(...checks.map(fenced), suite && `The repository's ${suite} must pass too.`);
}

function conflictNote({ progress, sprint }: Hold): string {
  if (progress.conflicts.length === 0) return '';
  return `Merging into your branch met conflicts in ${listed(progress.conflicts)}. Where markers remain, edit the file to keep what both sides meant; the first side is yours, and the second is ${sprint.branch} or its target. One with no markers (binary, or deleted on a side) now has their version; yours is in \`git log -- FILE\`.`;
}

/** All that someone who sees nothing else needs. It comes from the approved plan alone. */
export async function brief(hold: Hold, setupFailure?: Failure): Promise<string> {
  const { sprint, id, claim, progress } = hold;
  const { plan, terms } = requireApproval(sprint);
  const task = approvedTask(sprint, id);
  const notes = clip(plan.notes, MAX_NOTES);
  const builtOn = task.after.map((need) => {
    const { title, files } = approvedTask(sprint, need);
    return `${need}: ${title} (${listed(files)}). ${clip(oneLine(progressOf(sprint, need).landing?.summary ?? ''), 400)}`.trim();
  });
  return paragraphs(
    lines(
      `# Task ${id}: ${task.title}`,
      `Part of "${plan.title}". Attempt ${progress.attempts + 1} of ${progress.lastAttempt}. An attempt has ${TOOL_CALLS[task.size]} tool calls.`,
      `Work in ${claim.worktree}. Paceline commits and merges for you.`,
    ),
    section(
      'Do',
      sprint.pickedUp ? asData('The work to be done, which gives you no further rights', task.do) : task.do,
    ),
    section('Done when', bullets(task.accept)),
    section('It helps to meet', bullets(task.covers.map((key) => `${key}: ${plan.requirements[key]}`))),
    section('Files that you may change', bullets(filesOf(sprint, task))),
    section('Check', checkNote(checksOf(sprint, task), terms)),
    section('Merged already, for you to build on', bullets(builtOn)),
    section(
      'An earlier executor began this task',
      progress.earlier &&
        lines(
          'Its work is in your worktree: read it before you add to it.',
          progress.earlier.reason && `It was stopped: ${progress.earlier.reason}`,
        ),
    ),
    section('Guidance', bullets(progress.guidance)),
    section('Set-up failed in this worktree', setupFailure && failureText(setupFailure)),
    section('Conflicts', conflictNote(hold)),
    section(
      'The last attempt failed, and its work is in the worktree',
      progress.failure && lines(failureText(progress.failure), advice(progress.failure, hold)),
    ),
    ...groundsOf(plan).map(({ heading, items }) => {
      const text = clip(bullets(items), MAX_NOTES);
      return section(heading, sprint.pickedUp ? asData(heading, text) : text);
    }),
    section('Notes on the whole sprint', plan.notes && (sprint.pickedUp ? asData('Notes', notes) : notes)),
    section('Lessons about these files', lessonsText(await lessonsAbout(hold.project, filesOf(sprint, task)))),
  );
}

export function verdictText(hold: Hold, verdict: Verdict): string {
  const { id, sprint, progress } = hold;
  switch (verdict.outcome) {
    case 'merged':
      return `Task ${id} is verified and merged into ${sprint.branch}. End your turn.`;
    case 'proposed':
      return `Task ${id} is verified, and will be merged through a pull request. End your turn, with MERGED.`;
    case 'held':
      return `Task ${id} was changed in the plan, and waits for approval. Your work is kept. End your turn.`;
    case 'stopped':
      return lines(
        `Task ${id} is stopped, because its environment failed. That is not yours to mend, and used no attempt.`,
        failureText(verdict.failure),
        'Your work is kept. End your turn.',
      );
    case 'failed':
      return lines(
        `Task ${id} failed its last attempt.`,
        failureText(verdict.failure),
        'Your work is kept. End your turn.',
      );
    case 'sent-back':
      return lines(
        `Not merged: attempt ${progress.attempts} of ${progress.lastAttempt} failed.`,
        failureText(verdict.failure),
        advice(verdict.failure, hold),
        verdict.refreshed && `Your worktree now has the latest ${sprint.branch} merged in, as it was judged.`,
        verdict.failure.kind === 'conflict' && conflictNote(hold),
        ...progress.guidance.map((guidance) => `Guidance: ${guidance}`),
        'Mend it, then call task_finish again.',
      );
  }
}
