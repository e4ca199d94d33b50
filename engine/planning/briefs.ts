// What each of planning's jobs is told. Whatever a job must not see is left out here, in code.
import { assessPlan } from '../plan/assess.ts';
import type { Project } from '../project.ts';
import { bullets, fenced, lines, listed, paragraphs, section } from '../text.ts';
import { findingLines } from '../views/forecast.ts';
import { repositoryContext, repositoryFacts } from './context.ts';
import { chosenSide, JUDGES, otherSide, proposalOf, RUBRIC, rebuttalOf, SIDES, STANCES, stanceOf } from './debate.ts';
import { changedIn, currentDraft } from './draft.ts';
import type { Lens, Side } from './events.ts';
import { departs, goalOf, type Planning } from './state.ts';
import type { Job } from './steps.ts';
import { findingLine, unresolved } from './verdict.ts';

export const LENSES: Record<Lens, string> = {
  claims:
    'Open the files and functions that each task names. Do they exist, and work as it supposes? Search for the callers, exports and tests that the change would break: are they in its `files`?',
  completeness:
    'With every task merged, is the goal met as the user put it, docs and types included? Is something that was asked for called out of scope, or something built that nobody asked for?',
  tests:
    'Would each `check` run, fail with the work undone and pass with it done? Can it show each point of `accept`, and do those cover the ways to get it wrong?',
  integration:
    'Does a task need anything that is not in its `after`? Do tasks agree on the names and signatures that they share? Does the repository work after each merge, in any order that `after` allows?',
  security: 'Where does outside input reach a query, a path, a shell or a page? Who may call what? Can a secret leak?',
  performance:
    'What grows with the data or the traffic? Is anything slow added to a hot path, or left without a bound?',
};

function wanted(planning: Planning): string {
  const answers = planning.questions.map((each) => {
    const { question, answer, recommendation } = each;
    if (departs(each)) return `${question} The recommendation was: ${recommendation} The user overruled it: ${answer}`;
    return `${question} ${answer || `Nobody said, so: ${recommendation}`}`;
  });
  const isChange = planning.original !== undefined;
  return paragraphs(
    section(
      'What was asked for before, which stands unless the change says otherwise',
      paragraphs(...planning.former.goals),
    ),
    section(isChange ? "The change asked for, to the open sprint's plan" : 'The goal', goalOf(planning)),
    section('Answers', bullets(answers)),
  );
}

/** The debate has tested the design, and what it found belongs in the plan. */
function chosenDesign(planning: Planning): string {
  const side = chosenSide(planning);
  if (!side) return '';
  const [attack, reply] = [planning.arguments.get('attack')?.text, rebuttalOf(planning, side)];
  return paragraphs(
    section('The design to plan, chosen by debate', fenced(proposalOf(planning, side) ?? '')),
    section(`A critic's attack, in which it is design ${side}`, attack && fenced(attack)),
    section(
      "Its author's reply. Plan for what it concedes, and put a doubt about the goal in your note",
      reply && fenced(reply),
    ),
  );
}

async function checked(project: Project, source: string): Promise<string> {
  return lines(...findingLines((await assessPlan(source, async () => project)).findings));
}

async function plannerBrief(project: Project, planning: Planning): Promise<string> {
  const draft = currentDraft(planning);
  const isRevision = planning.rounds.length > 0;
  return paragraphs(
    wanted(planning),
    chosenDesign(planning),
    isRevision ? (await repositoryFacts(project)).text : await repositoryContext(project, goalOf(planning)),
    section(
      'The draft so far',
      draft &&
        lines(
          fenced(draft),
          await checked(project, draft),
          `Change it with \`edits\`, so that ${isRevision ? 'it answers the findings' : 'it meets all that is asked above'}.`,
          planning.original &&
            "It is the open sprint's plan, and each task that you touch waits for approval again. A merged task stays as it is. `size` is that of the change alone. Reword any decision that the change reverses. To split a task, leave its id with the part that should keep its work and its issue. To defer one, give it `defer: REASON`.",
        ),
    ),
    section("The critics' findings", lines(...unresolved(planning.register).map(findingLine))),
  );
}

async function criticBrief(project: Project, planning: Planning, lenses: readonly Lens[]): Promise<string> {
  const draft = currentDraft(planning) ?? '';
  const own = planning.register.filter(({ lens }) => lenses.includes(lens));
  const others = unresolved(planning.register).filter(({ lens }) => !lenses.includes(lens));
  const merged = [...(project.findSprint()?.progress ?? [])].filter(([, { status }]) => status === 'merged');
  return paragraphs(
    wanted(planning),
    section('Your lenses', bullets(lenses.map((lens) => `${lens}: ${LENSES[lens]}`))),
    (await repositoryFacts(project)).text,
    section('The plan', fenced(draft)),
    section(
      'What is new or changed, and yours to test. Read the rest only for what this breaks',
      changedIn(project, draft),
    ),
    merged.length > 0 &&
      `Merged already, and not in the checkout that you can read: ${listed(merged.map(([id]) => id))}.`,
    section('Reported by code already', await checked(project, draft)),
    section('Earlier findings, for you to rule on', lines(...own.map(findingLine))),
    section("Other critics' findings, not to be repeated", bullets(others.map(({ problem }) => problem))),
  );
}

function designs(planning: Planning, order: readonly Side[]): string {
  const attack = planning.arguments.get('attack')?.text;
  return paragraphs(
    ...order.map((side) => section(`Design ${side}`, fenced(proposalOf(planning, side) ?? ''))),
    section("A critic's attack on both", attack && fenced(attack)),
  );
}

async function debateBrief(project: Project, planning: Planning, { id, kind }: Job): Promise<string> {
  const side = SIDES.find((each) => id.endsWith(stanceOf(planning, each))) ?? 'A';
  const hand = 'Give it to plan_debate as `text`, and end your turn.';
  if (kind === 'propose') {
    return paragraphs(
      `Write no plan yet. Read the code, and propose the design that is ${STANCES[stanceOf(planning, side)]} for this goal. Another planner proposes a rival, and judges compare them. Open with a line that names the design. Then, in under 400 words: what changes in which files, why that works here, its cost in tasks, and what it gives up. Don't say which aim you were given: the judges must not know. ${hand}`,
      await repositoryContext(project, goalOf(planning)),
    );
  }
  if (kind === 'attack') {
    return paragraphs(
      `Two designs compete. Check each against the code, and attack both equally hard: what is untrue, what would break, and what each will really cost to build, run and keep. Pick no winner. Use under 400 words, with file and line. ${hand}`,
      designs(planning, SIDES),
    );
  }
  if (kind === 'rebut') {
    return paragraphs(
      `Write no plan yet. You speak for design ${side}. Rebut ${otherSide(side)} from the code, and answer the attack on ${side}, conceding what is true. Use under 250 words. ${hand}`,
      designs(planning, SIDES),
    );
  }
  // Judges favour what they read first, so they take turns.
  const order = JUDGES.indexOf(id) % 2 === 0 ? SIDES : SIDES.toReversed();
  return paragraphs(
    designs(planning, order),
    ...order.map((each) => section(`The author of ${each} replies`, fenced(rebuttalOf(planning, each) ?? 'Nothing.'))),
    section('The rubric', bullets(Object.entries(RUBRIC).map(([name, { asks }]) => `${name}: it ${asks}`))),
  );
}

export async function briefOf(project: Project, planning: Planning, job: Job): Promise<string> {
  if (job.kind === 'plan') return plannerBrief(project, planning);
  if (job.kind === 'critique') return criticBrief(project, planning, job.lenses ?? []);
  return paragraphs(wanted(planning), await debateBrief(project, planning, job));
}
