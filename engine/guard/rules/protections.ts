// What no agent may do while a sprint is open, whatever its role and whatever the config says.
import os from 'node:os';
import path from 'node:path';
import { keyFile } from '../../attest/key.ts';
import { PROJECT_CONFIG, userConfigFile } from '../../config/load.ts';
import { AGENT_MARKER } from '../../process/environment.ts';
import { isWithin, realPath } from '../disk.ts';
import { programName } from '../shell/programs.ts';
import { isScratch, reaches } from './places.ts';
import type { Objection, Rule, Situation } from './rule.ts';

const CREDENTIALS =
  '.ssh .gnupg .aws .azure .kube .netrc .npmrc .pypirc .git-credentials .docker/config.json .config/gh .config/tea .config/gcloud .config/claude/gitea.env .claude/.credentials.json';

let credentialPaths: string[] | undefined;

export const credentials: Rule = (effect, { project }) => {
  if (effect.kind !== 'read' && effect.kind !== 'write') return undefined;
  credentialPaths ??= CREDENTIALS.split(' ').map((name) => realPath(path.join(os.homedir(), name)));
  const found = [...credentialPaths, keyFile(project)].find((place) => isWithin(place, effect.path));
  return found
    ? {
        rule: 'credentials',
        reason: `${found} holds credentials, which no agent reads or changes. Ask the user for what you need.`,
      }
    : undefined;
};

function statePaths({ project, sprint }: Situation, root: string | undefined): string[] {
  const roots = [...(root ? [root] : []), ...(sprint ? [project.checkoutOf(sprint)] : [])];
  const configs = [userConfigFile(), ...roots.map((dir) => path.join(dir, PROJECT_CONFIG))];
  return [project.stateDir, ...[path.join(project.workDir, 'verify'), ...configs].map((file) => realPath(file))];
}

export const pacelineState: Rule = (effect, situation) => {
  if (effect.kind !== 'write' && !(effect.kind === 'read' && effect.unsure)) return undefined;
  const { sprint, home } = situation;
  const isRemoval = effect.kind === 'write' && (effect.how === 'delete' || effect.how === 'move') && !effect.within;
  const worktrees = isRemoval ? [...(sprint?.worktrees.keys() ?? [])] : [];
  const found =
    statePaths(situation, effect.checkout?.ours ? effect.checkout.root : undefined).find((place) =>
      reaches(effect, place),
    ) ?? worktrees.find((worktree) => worktree !== home && isWithin(effect.path, worktree));
  const reason = `${found} is Paceline's own, and no agent changes it during a sprint. Read it with cat or Read; a change is the user's to make.`;
  return found ? { rule: 'paceline-state', reason } : undefined;
};

export const gitInternals: Rule = (effect, { project }) => {
  if (effect.kind !== 'write' && !(effect.kind === 'read' && effect.unsure)) return undefined;
  const { commonDir } = project.repo;
  const link = effect.checkout?.ours && path.join(effect.checkout.root, '.git');
  const places =
    effect.kind === 'write'
      ? [commonDir, ...(link ? [link] : [])]
      : ['refs', 'packed-refs', 'HEAD'].map((name) => path.join(commonDir, name));
  if (!places.some((place) => isWithin(place, effect.path))) return undefined;
  return {
    rule: 'git-internals',
    reason: `${effect.path} is git's own file. Use a git command, which Paceline can judge, or ask the user.`,
  };
};

export const recursiveDelete: Rule = (effect, situation) => {
  if (effect.kind !== 'write' || effect.how !== 'delete' || !effect.recursive) return undefined;
  const { home } = situation;
  const entry = effect.within ? path.join(effect.path, '*') : effect.path;
  if (isWithin(home, path.dirname(entry)) || isScratch(entry, situation)) return undefined;
  return {
    rule: 'recursive-delete',
    reason: `${effect.path} is not inside your worktree, ${home}. If it must go, ask the user to delete it.`,
  };
};

const PERSONAL = /^--(approve|force|merge|abandon|accept-baseline|pick-up|budget(=.*)?)$/;

/** The same verbs and flags that the engine refuses under the agent marker, caught before the marker can be shed. */
function isPersonal([first = '', ...rest]: string[]): boolean {
  const program = programName(first);
  if (program === 'claude') return rest.some((arg) => /^\s*\/(paceline:)?sprint-(?!status|plan)/.test(arg));
  if (/launcher[\\/]launch\.cjs$/.test(first)) return rest[0] === 'hook' || isPersonal(['paceline', ...rest.slice(1)]);
  if (!/^paceline(\.cjs)?$/.test(program) || rest.includes('--help') || rest.includes('-h')) return false;
  const [verb, second, action] = rest.filter((arg) => !arg.startsWith('-'));
  return (
    verb === 'approve' ||
    verb === 'resume' ||
    (verb === 'setup' && rest.length > 1) ||
    (verb === 'task' && (action === 'widen' || action === 'revert')) ||
    (verb === 'review' && (second === 'dismiss' || second === 'backlog')) ||
    rest.some((arg) => PERSONAL.test(arg))
  );
}

/** An executor has its one task, and no say over the sprint. */
function steersSprint([first = '', ...rest]: string[]): boolean {
  const [verb = '', second = ''] = rest.filter((arg) => !arg.startsWith('-'));
  return (
    /^paceline(\.cjs)?$/.test(programName(first)) &&
    (['abort', 'pause', 'task', 'run', 'review', 'close'].includes(verb) ||
      (verb === 'plan' && !['check', 'show', 'import', 'context'].includes(second)))
  );
}

export const personOnly: Rule = (effect, { role }): Objection | undefined => {
  if (effect.kind === 'unmark')
    return { rule: 'person-only', reason: `${AGENT_MARKER} marks this shell as an agent's. Leave it set.` };
  if (effect.kind === 'run' && role === 'executor' && steersSprint(effect.words)) {
    return { rule: 'person-only', reason: 'the sprint is not yours to steer. Say what it needs through task_finish.' };
  }
  if (effect.kind !== 'run' || !isPersonal(effect.words)) return undefined;
  return {
    rule: 'person-only',
    reason:
      'only a person can approve, force, widen, revert, dismiss, abandon or merge. Ask the user to type the slash command.',
  };
};

const MOVES_REFS =
  /(?:\bgit\b|\$\{?GIT)[^\n;|&]{0,200}?\b(?:push|commit|merge|rebase|reset|update-ref|cherry-pick|stash|branch\W{1,4}-[dDfmM])\b(?!-)/;
const OWN_FILES = /\.git\W{1,4}(?:paceline|refs|packed-refs|HEAD)\b|\.paceline\W{1,4}config/;
const RUNS = /exec|system|spawn|subprocess|popen|`/i;
const WRITES = /write|append|unlink|remove|rename|truncate|\brm|['"][wa]\+?['"]|['"]>/i;

/** Code that cannot be followed is the user's rules' to judge, unless it plainly touches refs or Paceline's state. */
export const unclearCommand: Rule = (effect) => {
  if (effect.kind !== 'unclear') return undefined;
  const { text } = effect;
  const isShell = effect.language === 'shell';
  const runs = isShell || RUNS.test(text);
  if (!((runs && MOVES_REFS.test(text)) || ((runs || WRITES.test(text)) && OWN_FILES.test(text)))) return undefined;
  return {
    rule: 'unclear-command',
    reason: "it touches git's refs or Paceline's state in a way that cannot be followed. Write it as a plain command.",
  };
};
