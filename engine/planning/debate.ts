// Two designs, an attack, two rebuttals and three judges. Code adds the scores up.
import { clip, digest, lines, listed, oneLine, paragraphs, slug } from '../text.ts';
import type { DecisionRecord, Scores, Side } from './events.ts';
import type { Planning } from './state.ts';

export const SIDES = ['A', 'B'] as const;
export const STANCES = { smallest: 'the smallest safe change', structure: 'the best structure' } as const;
export type Stance = keyof typeof STANCES;

export const RUBRIC = {
  correctness: { weight: 30, asks: 'meets the whole goal in this code, edge cases included' },
  simplicity: { weight: 20, asks: 'adds little to read and to review' },
  maintainability: { weight: 20, asks: 'makes the likely next changes easy' },
  safety: { weight: 15, asks: 'is unlikely to break what works, and easy to undo' },
  cost: { weight: 15, asks: 'is cheap to build and to run' },
} as const;

export const JUDGES = ['judge-1', 'judge-2', 'judge-3'];
export const DESIGN_LINE = 'Design, by debate: ';

/** The letters are dealt by the planning's digest, so that a judge cannot know an author by one. */
export function stanceOf({ goal, at }: Planning, side: Side): Stance {
  const isSwapped = Number.parseInt(digest([goal, at]).slice(0, 1), 16) % 2 === 1;
  return (side === 'A') === isSwapped ? 'structure' : 'smallest';
}

export const otherSide = (side: Side): Side => (side === 'A' ? 'B' : 'A');
export const proposalOf = (planning: Planning, side: Side): string | undefined =>
  planning.arguments.get(`propose-${stanceOf(planning, side)}`)?.text;
/** What the author of `side` said against the other design. */
export const rebuttalOf = (planning: Planning, side: Side): string | undefined =>
  planning.arguments.get(`rebut-${stanceOf(planning, side)}`)?.text;

export const headline = (planning: Planning, side: Side): string =>
  clip(oneLine(proposalOf(planning, side)?.trim().split('\n')[0]?.replace(/^#+/, '') ?? ''), 200);

function ballots({ arguments: said }: Planning): { judge: string; text: string; scores: Scores }[] {
  return JUDGES.flatMap((judge) => {
    const { text = '', scores } = said.get(judge) ?? {};
    return scores ? [{ judge, text, scores }] : [];
  });
}

/** Out of 500, so that it stays whole and a tie is exact. */
const points = (marks: Record<string, number>): number =>
  Object.entries(RUBRIC).reduce((sum, [name, { weight }]) => sum + weight * (marks[name] ?? 0), 0);

/** Each side's mean, as a percentage. A tie goes to the smaller change. Undefined if no judge has scored. */
export function tally(planning: Planning): { totals: Record<Side, number>; winner: Side } | undefined {
  const cast = ballots(planning);
  if (cast.length === 0) return undefined;
  const sum = (side: Side): number => cast.reduce((all, { scores }) => all + points(scores[side]), 0);
  const lead = sum('A') - sum('B') || (stanceOf(planning, 'A') === 'smallest' ? 1 : -1);
  const mean = (side: Side): number => Math.round((2 * sum(side)) / cast.length) / 10;
  return { totals: { A: mean('A'), B: mean('B') }, winner: lead > 0 ? 'A' : 'B' };
}

export const chosenSide = (planning: Planning): Side | undefined => planning.chosen?.side ?? tally(planning)?.winner;

/** An agent's text stays inside its section of the record. */
const quoted = (text = 'None was given.'): string => text.trim().replace(/^/gm, '> ').replace(/ +$/gm, '');

function scoreTable(planning: Planning): string {
  const cast = ballots(planning);
  const row = (...cells: unknown[]): string => `| ${cells.join(' | ')} |`;
  const marks = (name: string): string[] =>
    SIDES.map((side) => cast.map(({ scores }) => scores[side][name]).join(', '));
  const totals = tally(planning)?.totals;
  const absent = JUDGES.filter((name) => !cast.some(({ judge }) => judge === name));
  return paragraphs(
    totals &&
      lines(
        row('Criterion', 'Weight', ...SIDES),
        row('---', '---', '---', '---'),
        ...Object.entries(RUBRIC).map(([name, { weight }]) => row(name, weight, ...marks(name))),
        row('Total', 100, `${totals.A}%`, `${totals.B}%`),
      ),
    totals && 'The judges are models. Each marked from 1 to 5, without seeing authors, weights or totals.',
    absent.length > 0 && `No scores came from ${listed(absent)}.`,
  );
}

function outcome(planning: Planning, side: Side): string {
  const { chosen } = planning;
  const judged = tally(planning);
  if (!chosen)
    return judged?.totals.A === judged?.totals.B ? 'A tie goes to the smaller change.' : 'The judges chose it.';
  const how = judged && judged.winner !== side ? `overruled the judges, who chose ${judged.winner}` : 'chose it';
  return paragraphs(`The user ${how}.`, chosen.reason && quoted(chosen.reason));
}

export function decisionRecord(planning: Planning): DecisionRecord | undefined {
  const side = chosenSide(planning);
  if (!side) return undefined;
  const loser = otherSide(side);
  const subject = oneLine(planning.goal || planning.said.join(' '));
  const reasons = (isDissent: boolean): string[] =>
    ballots(planning)
      .filter(({ scores }) => points(scores[loser]) > points(scores[side]) === isDissent)
      .map(({ judge, text }) => `${judge}${isDissent ? ` preferred ${loser}` : ''}:\n\n${quoted(text)}`);
  const text = paragraphs(
    `# Decision: ${clip(subject, 200)}`,
    `Date: ${planning.at.slice(0, 10)}`,
    '## Decision',
    `${side}, ${STANCES[stanceOf(planning, side)]}: ${headline(planning, side)}`,
    outcome(planning, side),
    '## Scores',
    scoreTable(planning),
    ...reasons(false),
    '## Dissent',
    ...(reasons(true).length > 0 ? reasons(true) : [`No judge preferred ${loser}.`]),
    `The author of ${loser} replied:`,
    quoted(rebuttalOf(planning, loser)),
    ...SIDES.flatMap((each) => [
      `## ${each}: ${STANCES[stanceOf(planning, each)]}`,
      quoted(proposalOf(planning, each)),
    ]),
    "## The critic's attack",
    quoted(planning.arguments.get('attack')?.text),
    `## The reply of ${side}'s author`,
    quoted(rebuttalOf(planning, side)),
  );
  return { file: `docs/decisions/${planning.at.slice(0, 10)}-${slug(subject, 'design')}.md`, text: `${text}\n` };
}
