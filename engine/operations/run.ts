import { PARALLEL } from '../config/config.ts';
import { AGENT, type AgentName } from '../config/money.ts';
import { objectOf } from '../input/schema.ts';
import { forecast } from '../plan/forecast.ts';
import type { Project } from '../project.ts';
import { Misuse, Refusal } from '../refusal.ts';
import { modelFor, type Worker, workerFor, workerName } from '../runners/choice.ts';
import { detach } from '../runners/detach.ts';
import { drive } from '../runners/drive.ts';
import { preflight, requireAgent } from '../runners/preflight.ts';
import { unfinished } from '../sprint/board.ts';
import { lines } from '../text.ts';
import { backlogText, mirror } from '../trackers/mirror/mirror.ts';
import { forecastText } from '../views/forecast.ts';
import { overview, unfolded } from '../views/overview.ts';
import { outlook, outlookText } from '../views/spend.ts';
import { statusData } from '../views/status.ts';
import { begin, personOnly, START, type Start } from './execution.ts';
import { planHeadlessly, planned } from './headless-plan.ts';
import { type Call, define, flag, type Outcome } from './operation.ts';

interface Run extends Start {
  agent?: AgentName;
  'agent-command'?: string;
  parallel?: number;
  goal?: string;
  'dry-run'?: boolean;
  detach?: boolean;
}

function requireSense({ agent, 'agent-command': command, goal, 'dry-run': isDry }: Run): void {
  if (agent && command) throw new Misuse('Give --agent or --agent-command, not both.');
  if (goal && isDry) throw new Misuse('A dry run calls no model, so it cannot plan a --goal.');
  if (Buffer.byteLength(command ?? '') > 1024 * 1024)
    throw new Misuse('The agent command is past the limit of 1 MB. Put it in a script.');
}

/** Changes nothing, and needs no approval. */
async function dryRun(project: Project, usual: Worker, { parallel, budget }: Run): Promise<Outcome> {
  const sprint = project.sprint();
  const { config, terms } = project.settings(sprint);
  const standing = project.standing(sprint);
  const rows = unfinished(standing.rows);
  const account = project.account({
    ...terms,
    budget: { ...terms.budget, ...(budget !== undefined && { sprint: budget }) },
  });
  const work = rows.map(({ task, progress }) => ({
    task: task.id,
    agent: workerName(workerFor(task, usual)),
    model: modelFor(task, progress, usual, config.models) ?? null,
  }));
  const left = rows.map(({ task }) => ({
    ...task,
    after: task.after.filter((id) => work.some((each) => each.task === id)),
  }));
  const expected = forecast(left, parallel ?? config.parallel);
  const problem = await preflight(project, sprint, usual).then(
    () => undefined,
    (error) => (error instanceof Refusal ? error.message : Promise.reject(error)),
  );
  const { worst, likely } = outlook(sprint, account);
  const text = lines(
    `A dry run of sprint ${sprint.number}, which is ${standing.approved ? '' : 'not '}approved. Nothing was started.`,
    ...work.map(({ task, agent, model }) => `${task}: ${agent}${model ? `, ${model}` : ''}`),
    rows.length > 0 && forecastText(expected),
    outlookText(sprint, account),
    problem && `Warning: ${problem}`,
  );
  const data = {
    ...statusData(project, standing),
    work,
    batches: expected.batches,
    cost: { worst, likely },
    problem: problem ?? null,
  };
  return { ok: true, text, data };
}

/** Returns an outcome if the plan is as far as it may go. */
async function planFirst(call: Call, usual: Worker, { goal, approve, budget }: Run): Promise<Outcome | undefined> {
  const project = await call.project();
  if (project.findSprint())
    throw new Refusal(
      'A sprint is open already. Go on with it by leaving --goal out, or end it with `/sprint-close --abandon`.',
    );
  if (approve && budget === undefined && project.config().config.budget.sprint === undefined)
    throw new Refusal(
      'To approve a plan that you have not seen, give a budget: --budget DOLLARS, or budget.sprint in the config.',
    );
  if ('agent' in usual && usual.agent !== 'claude') await requireAgent(project, usual.agent);
  await planHeadlessly(call, { goal, ...(budget !== undefined && { budget }) });
  if (approve) return undefined;
  const outcome = planned(project);
  return { ...outcome, ok: false, text: lines('Nothing was run, as that takes --approve and a budget.', outcome.text) };
}

export const run = define<Run>({
  name: 'run',
  description: "Run or resume the sprint, with an agent's CLI or a shell command as the executor",
  input: objectOf({
    agent: { ...AGENT, description: `One of ${AGENT.enum?.join(', ')}. The default is run.agent, or claude` },
    'agent-command': {
      type: 'string',
      minLength: 1,
      description: "Runs in each task's worktree, with the brief on stdin",
    },
    parallel: { ...PARALLEL, description: 'The most tasks to run at once' },
    goal: {
      type: 'string',
      minLength: 1,
      description: 'Plan this first. It then runs only with --approve and a budget',
    },
    'dry-run': flag('Show what would run and what it may cost'),
    detach: flag('Go on in the background, after the terminal has closed'),
    ...START,
  }),
  personOnly,
  async run(call, input) {
    requireSense(input);
    const project = await call.project();
    const command = input['agent-command'];
    const usual: Worker = command ? { command } : { agent: input.agent ?? project.config().config.run.agent };
    if (input['dry-run']) return dryRun(project, usual, input);
    const unapproved = input.goal && (await planFirst(call, usual, input));
    if (unapproved) return unapproved;
    const sprint = project.sprint();
    if (input.approve || sprint.approval) await preflight(project, sprint, usual);
    const recorded = await begin(call, input);
    if (recorded) project.report(recorded);
    if (input.detach) {
      const { pid, log } = await detach(project, sprint, usual, input.parallel);
      const text = `Sprint ${sprint.number} runs in the background, as process ${pid}. See \`/sprint-status\`, or ${log}; stop it with \`/sprint-abort\`.`;
      return { ok: true, text, data: { ...statusData(project, project.standing(sprint)), pid, log } };
    }
    const hide = call.screen?.show('stderr', (frame) => overview(project, project.standing(sprint))(frame));
    await drive(project, sprint, usual, input.parallel).finally(() => hide?.());
    if (project.findSprint() !== sprint)
      throw new Refusal(`Sprint ${sprint.number} was ended meanwhile. Its work is kept on its branches.`);
    await mirror(project, project.signal.aborted ? 0 : 60);
    const standing = project.standing(sprint);
    const ok = standing.rows.every(({ state }) => state === 'merged');
    const view = overview(project, standing, await backlogText(project));
    return { ok, text: unfolded(view), view, data: statusData(project, standing) };
  },
});
