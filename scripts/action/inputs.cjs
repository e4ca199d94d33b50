// The action's inputs, as action.yml puts them in the environment.

/** @typedef {{ mode: 'gates', dir: string, base: string }} GatesJob */
/** @typedef {{ mode: 'plan', dir: string, plan: string, runFlags: string[] }} PlanJob */

/** Each is a flag of `paceline run` too, which checks its value. */
const RUN_INPUTS = ['agent', 'agent-command', 'budget', 'parallel'];

/** @param {NodeJS.ProcessEnv} env @returns {GatesJob | PlanJob} */
function readJob(env) {
  /** @param {string} name */
  const input = (name) => (env[`PACELINE_INPUT_${name.toUpperCase().replaceAll('-', '_')}`] ?? '').trim();
  const [mode, dir] = [input('mode'), input('working-directory') || '.'];
  if (mode !== 'gates' && mode !== 'plan') throw new Error(`The input mode must be gates or plan, not "${mode}".`);
  const stray = (mode === 'gates' ? ['plan', ...RUN_INPUTS] : ['base']).find(input);
  if (stray) throw new Error(`The input ${stray} has no use in the mode ${mode}. Remove it, or set the other mode.`);

  if (mode === 'gates') {
    const base = input('base') || (env.PACELINE_PULL_BASE && `refs/remotes/origin/${env.PACELINE_PULL_BASE}`);
    if (!base)
      throw new Error('This is no pull request, so the gates have nothing to compare with. Set the input base.');
    return { mode, dir, base };
  }
  if (!input('plan')) throw new Error('Set the input plan to the path of a committed plan.');
  if (Boolean(input('agent')) === Boolean(input('agent-command')))
    throw new Error('Set one of the inputs agent and agent-command, and not both.');
  if (input('agent') && !input('budget'))
    throw new Error('A named agent spends money with nobody watching. Set the input budget, in dollars.');
  // Joined by =, a value that starts with a dash cannot pass for a flag.
  return {
    mode,
    dir,
    plan: input('plan'),
    runFlags: RUN_INPUTS.filter(input).map((name) => `--${name}=${input(name)}`),
  };
}

module.exports = { readJob };
