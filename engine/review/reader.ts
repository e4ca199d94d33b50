// The reviewer's brief, and the taking of its report. What does not hold together is refused.
import { git } from '../git/git.ts';
import { listBlobs, readFile } from '../git/trees.ts';
import { groundsOf, MAX_NOTES } from '../plan/plan.ts';
import { normalizePattern, patternProblem } from '../plan/scope.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { isMerged, type Review, type Sprint } from '../sprint/state.ts';
import { bullets, clip, counted, fenced, lines, listed, oneLine, paragraphs, section } from '../text.ts';
import { findingLine } from '../views/review.ts';
import { makeReviewCopy } from './copy.ts';
import type { Remark, ReviewerReport } from './events.ts';
import { isSetAside, openFindings, reviewFindings } from './findings.ts';
import { reviewBase } from './run.ts';

/** Claude Code puts a longer answer in a file. */
const INLINE_DIFF = 24_000;

export const awaitsReader = ({ review }: Sprint): boolean =>
  Boolean(review && !review.failure && review.summary === undefined);

/** A commit is read once, so that a verdict cannot be rolled again until it suits. */
function requireUnread(sprint: Sprint): Review {
  if (sprint.review && awaitsReader(sprint)) return sprint.review;
  throw new Refusal('No review is waiting for a reviewer. The user begins one with `/sprint-review`. End your turn.');
}

/** Those that a merged task covers. The rest were deferred. */
function dueRequirements(sprint: Sprint): [string, string][] {
  const covered = new Set(sprint.plan.tasks.flatMap(({ id, covers }) => (isMerged(sprint, id) ? covers : [])));
  return Object.entries(sprint.plan.requirements).filter(([id]) => covered.has(id));
}

/** The executors' summaries are left out: they are claims, and the reviewer is there to doubt them. */
export async function reviewerBrief(project: Project, sprint: Sprint): Promise<string> {
  const { commit } = requireUnread(sprint);
  const { plan } = sprint;
  const base = reviewBase(sprint);
  const { files, diffFile, diff } = await project.lock(
    'sprint',
    () => makeReviewCopy(project, base, commit),
    project.signal,
  );
  const tasks = plan.tasks.map(({ id, title, check, accept }) =>
    isMerged(sprint, id)
      ? lines(`- ${id}: ${title}. Check: ${oneLine(check)}`, ...accept.map((point) => `  - ${point}`))
      : `- ${id}: ${title}. Deferred, so its work is not owed.`,
  );
  const earlier = (letter: string): string =>
    lines(
      ...reviewFindings(sprint)
        .filter(({ id }) => id.startsWith(letter))
        .map(findingLine),
    );
  const stat = (): Promise<string> =>
    git(project.repo.home, ['diff-tree', '-r', '--stat=160', '--stat-count=200', base, commit]);
  return paragraphs(
    `# Review of sprint ${sprint.number}: ${plan.title}\nIts files are in ${files}. Read them there: the folder that you started in lacks the sprint's work. The build, the checks and the tests have passed.`,
    section('Requirements', bullets(dueRequirements(sprint).map(([id, text]) => `${id}: ${text}`))),
    section('Tasks, with what each had to prove', clip(lines(...tasks), MAX_NOTES)),
    ...groundsOf(plan).map(({ heading, items }) => section(heading, bullets(items))),
    section('Notes', clip(plan.notes, MAX_NOTES)),
    section('Found by the gates already', earlier('G')),
    section("Earlier reviewers' findings", earlier('F')),
    section(
      'The diff',
      diff.length <= INLINE_DIFF ? fenced(diff) : lines(`Read it in ${diffFile}.`, fenced(await stat())),
    ),
  );
}

async function placed(project: Project, commit: string, findings: readonly Remark[]): Promise<Remark[]> {
  const existing = new Set((await listBlobs(project.repo, commit)).map(({ file }) => file));
  const root = `${project.workPath('review').replaceAll('\\', '/')}/files/`;
  const fromRoot = (typed: string): string => normalizePattern(typed.replaceAll('\\', '/').replace(root, ''));
  const tidy: Remark[] = [];
  for (const found of findings) {
    const [file, files] = [existing.has(found.file) ? found.file : fromRoot(found.file), found.files?.map(fromRoot)];
    const refusal = (problem: string): Refusal =>
      new Refusal(`Nothing was recorded: ${problem}. Call again with all of it.`);
    if (!existing.has(file)) throw refusal(`the sprint's branch has no file ${clip(found.file, 200)}`);
    const length = (await readFile(project.repo, commit, file)).replace(/\n$/, '').split('\n').length;
    if (found.line > length) throw refusal(`${file} has ${counted(length, 'line')}, and no line ${found.line}`);
    for (const each of files ?? []) if (patternProblem(each)) throw refusal(`${each} ${patternProblem(each)}`);
    tidy.push({ ...found, file, files, problem: oneLine(found.problem), remedy: oneLine(found.remedy) });
  }
  return tidy;
}

function requireRulings(sprint: Sprint, commit: string, { findings, met, mended }: ReviewerReport): void {
  const due = dueRequirements(sprint).map(([id]) => id);
  const unknown = [...met, ...findings.flatMap(({ requirement }) => requirement ?? [])].filter(
    (id) => !due.includes(id),
  );
  if (unknown.length > 0)
    throw new Refusal(`${listed(unknown)}: no such requirement. They are: ${listed(due, 100) || 'none'}.`);
  const stray = mended.filter((id) => !sprint.remarks.some((remark) => remark.id === id && remark.commit !== commit));
  if (stray.length > 0)
    throw new Refusal(`${listed(stray)}: not a reviewer's finding on an earlier commit, so not yours to call mended.`);
  const standing = [
    ...findings,
    ...reviewFindings(sprint).filter((found) => !mended.includes(found.id) && (!found.settled || isSetAside(found))),
  ];
  const isFaulted = (id: string): boolean =>
    standing.some(({ requirement, severity }) => requirement === id && severity !== 'recommendation');
  const owed = due.filter((id) => !met.includes(id) && !isFaulted(id));
  if (owed.length > 0)
    throw new Refusal(
      `Rule on ${listed(owed, 100)}: name each under \`met\`, or as the \`requirement\` of a critical or warning finding.`,
    );
}

export async function takeReport(project: Project, sprint: Sprint, given: ReviewerReport): Promise<void> {
  const { commit } = requireUnread(sprint);
  const report = { ...given, summary: oneLine(given.summary), findings: await placed(project, commit, given.findings) };
  await project.record(sprint, () => {
    if (requireUnread(sprint).commit !== commit) throw new Refusal('The sprint has changed since. End your turn.');
    requireRulings(sprint, commit, report);
    // One that a task has settled stays on record as that task's.
    const mended = report.mended.filter((id) => openFindings(sprint).some((found) => found.id === id));
    return [{ type: 'review-read', report: { ...report, mended } }];
  });
}
