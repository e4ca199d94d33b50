import path from 'node:path';
import { branchClass } from '../../config/branches.ts';
import { gitPath, remoteDefaultsOnDisk } from '../disk.ts';
import { isKnown, type Write } from '../effects.ts';
import { isIgnored } from './places.ts';
import type { Objection, Rule, Situation } from './rule.ts';

const WAY_ON = 'Do it in a task, or on a development branch (`git switch -c NAME`).';

function objectTo(branch: string, deed: string, { project, sprint, terms }: Situation): Objection | undefined {
  if (branch === sprint?.branch) {
    return {
      rule: 'sprint-branch',
      reason: `${deed} ${branch}, which only Paceline moves. Work reaches it through a task.`,
    };
  }
  const kind = branchClass(branch, terms.branches, remoteDefaultsOnDisk(project.repo.commonDir));
  if (kind === 'development') return undefined;
  const when = sprint ? 'while a sprint is open' : 'under branches.strict';
  return {
    rule: `${kind}-branch`,
    reason: `${deed} ${branch}, a ${kind} branch, which no agent changes ${when}. ${WAY_ON}`,
  };
}

async function objectToWrite(write: Write, situation: Situation): Promise<Objection | undefined> {
  const { root, branch, ours } = write.checkout ?? {};
  if (!root || !branch || !ours || !isKnown(branch) || write.how === 'mkdir') return undefined;
  const objection = objectTo(
    branch,
    write.path === root ? `${root} is a checkout of` : `${gitPath(root, write.path)} is in a checkout of`,
    situation,
  );
  if (!objection) return undefined;
  // An ignored file is no part of the branch. A .env file is, in effect, part of what is deployed from it.
  const isEnv = /^\.env($|\.)|\.env$/.test(path.basename(write.path));
  return (isEnv ? objection.rule === 'staging-branch' : await isIgnored(root, write)) ? undefined : objection;
}

/** Judges the branch that an action would really hit. */
export const branchSecurity: Rule = (effect, situation) => {
  if (effect.kind === 'write') return objectToWrite(effect, situation);
  if (effect.kind !== 'ref' && effect.kind !== 'commit') return undefined;
  const branch = effect.kind === 'ref' ? effect.branch : effect.checkout.ours && effect.checkout.branch;
  if (!branch) return undefined;
  // Such as feat/$(date), which can only be a development branch.
  const isSafe =
    /^[\w.-]+\//.test(branch) && !/^(sprint|refs|heads)\//.test(branch) && !objectTo(branch, '', situation);
  if (!isKnown(branch) && !isSafe) {
    return {
      rule: 'unclear-command',
      reason: 'which branch it would change cannot be told. Name the folder and the branch in plain words.',
    };
  }
  if (effect.kind === 'ref' && effect.asItIs && branch === situation.sprint?.branch) return undefined;
  return objectTo(branch, `git ${effect.verb} would change`, situation);
};
