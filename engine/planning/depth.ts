// How much checking a job of each size gets.
import { isGlob } from '../plan/glob.ts';
import type { Plan, Task } from '../plan/plan.ts';
import { type Lens, SCALES, type Scale } from './events.ts';
import type { Planning } from './state.ts';
import { unresolved } from './verdict.ts';

const EACH_ALONE: Lens[][] = [['claims'], ['completeness'], ['tests'], ['integration']];
const PANELS: Record<Scale, Lens[][]> = {
  trivial: [],
  small: [['claims', 'completeness', 'tests']],
  medium: [
    ['claims', 'tests'],
    ['completeness', 'integration'],
  ],
  large: EACH_ALONE,
  epic: EACH_ALONE,
};

/** The words by which these two lenses are known to apply. */
const RISKS: [Lens, RegExp][] = [
  [
    'security',
    /\b(auth(?!or\b|ors\b)|oauth|login|passw|secret|credential|permission|encrypt|crypto|sanitis|sanitiz|cookie|csrf|xss|sql|upload|jwt|api key|access token)/i,
  ],
  [
    'performance',
    /\b(performance|latency|throughput|cach(e|ing)|concurren|benchmark|memory use|pagina|hot path|faster)/i,
  ],
];

function floorOf({ later }: Plan, changed: readonly Task[]): Scale {
  if (later) return 'epic';
  if (changed.length > 7) return 'large';
  if (changed.length > 3) return 'medium';
  const isNarrow = ({ size, files }: Task): boolean => size !== 'M' && files.length <= 4 && !files.some(isGlob);
  return changed.length <= 1 && changed.every(isNarrow) ? 'trivial' : 'small';
}

/**
 * The planner judges the size, and code keeps it from being less than the new and changed tasks show, or than it was
 * in an earlier round: a plan cannot get away from its critics by calling itself small.
 */
export function depthOf(
  planning: Planning,
  claimed: Scale,
  plan: Plan,
  changed: readonly Task[],
): { scale: Scale; panel: Lens[][] } {
  const read = [...planning.earlier, ...planning.rounds].filter(({ register }) => register);
  const floors = [claimed, floorOf(plan, changed), ...read.map(({ scale }) => scale)];
  const scale = SCALES.findLast((each) => floors.includes(each)) ?? claimed;
  if (planning.depth === 'quick') return { scale, panel: [] };
  const isThorough = planning.depth === 'thorough';
  const panel = PANELS[isThorough ? 'large' : scale];
  const text = [planning.goal, ...changed.flatMap((task) => [task.title, task.do, ...task.files])].join('\n');
  const applies = ([lens, words]: [Lens, RegExp]): boolean =>
    isThorough || words.test(text) || read.some((round) => round.panel.flat().includes(lens));
  // A finding that is left from before needs a critic who can verify it.
  const owed = unresolved(planning.register).map(({ lens }) => lens);
  const risks = [...new Set([...RISKS.filter(applies).map(([lens]) => lens), ...owed])].filter(
    (lens) => !panel.flat().includes(lens),
  );
  if (panel.length === 0 || risks.length === 0) return { scale, panel };
  if (panel === EACH_ALONE) return { scale, panel: [...panel, ...risks.map((lens) => [lens])] };
  return { scale, panel: panel.length === 1 ? [[...panel.flat(), ...risks]] : [...panel, risks] };
}
