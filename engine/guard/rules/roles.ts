import type { Role } from '../../config/rules.ts';
import type { Effect } from '../effects.ts';
import { programName } from '../shell/programs.ts';
import type { Rule } from './rule.ts';

const READERS: Role[] = ['planner', 'critic', 'judge', 'reviewer', 'orchestrator'];

export const isSprintAgent = (role: Role): boolean => role !== 'main' && role !== 'other';

export const changesSomething = ({ kind }: Effect): boolean =>
  kind === 'write' || kind === 'commit' || kind === 'ref' || kind === 'shared';

export const readOnlyRole: Rule = (effect, { role }) => {
  if (!READERS.includes(role) || !changesSomething(effect)) return undefined;
  return {
    rule: 'read-only-role',
    reason: `the ${role} reads and does not write. Say what should change in your report.`,
  };
};

function reachesTracker(effect: Effect): boolean {
  if (effect.kind === 'network')
    return (
      /^(api|uploads)\.github\.com$/.test(effect.host) || /\/api\/v[13]\/(repos|orgs|user)\b/.test(effect.url ?? '')
    );
  if (effect.kind !== 'run') return false;
  const [first = '', verb = '--help'] = effect.words;
  return ['gh', 'tea'].includes(programName(first)) && !/^(--help|--version|help|version)$/.test(verb);
}

export const trackerAccess: Rule = (effect, { role }) => {
  if (!isSprintAgent(role) || !reachesTracker(effect)) return undefined;
  return {
    rule: 'tracker-access',
    reason:
      "a sprint's agents reach a tracker and its API only through Paceline's tools. If you need something from there, or written there, say so in your report.",
  };
};

/** The forge would make the change, so no checkout here tells which branch it lands on. */
export const forgeMerge: Rule = (effect) => {
  if (effect.kind !== 'run' || !['gh', 'tea'].includes(programName(effect.words[0] ?? ''))) return undefined;
  const byApi = effect.words[1] === 'api' && effect.words.some((word) => /\/merges?$/.test(word));
  if (!byApi && !/^(pr|pulls?) merge$/.test(effect.words.slice(1, 3).join(' '))) return undefined;
  return {
    rule: 'unclear-command',
    reason: 'merging a pull request may change a production branch. Ask the user to merge it.',
  };
};
