import { PARALLEL } from '../config/config.ts';
import { objectOf } from '../input/schema.ts';
import { explain, Misuse, Refusal } from '../refusal.ts';
import { statusData, statusText } from '../report/status.ts';
import { runTask } from '../runners/command.ts';
import { drive } from '../runners/drive.ts';
import { isDispatching, type Offer, offerTasks } from '../sprint/dispatch.ts';
import { nextStep, type Standing } from '../sprint/lifecycle.ts';
import { OFFER_SECONDS, offered } from '../sprint/schedule.ts';
import { startSprint } from '../sprint/start.ts';
import { claims, proposedTasks } from '../sprint/state.ts';
import { clip, lines, listed } from '../text.ts';
import { backlogText, mirror } from '../trackers/mirror/mirror.ts';
import { type Call, define, FORCE, flag } from './operation.ts';
import { approval } from './plan.ts';

export const EXECUTOR = 'paceline:executor';

interface Start {
  approve?: boolean;
  force?: boolean;
}

const START = { approve: flag('Approve the plan first'), force: FORCE };
const personOnly = ({ approve, force }: Start): string | false | undefined =>
  (approve && 'approve a plan') || (force && 'force a command');

/** Returns what was approved on the way, if anything. A refusal to start still shows it. */
async function begin(call: Call, { approve, force }: Start): Promise<string | undefined> {
  const recorded = approve ? await approval(call) : undefined;
  try {
    await startSprint(await call.project(), call.actor, { force, session: call.session });
  } catch (error) {
    throw recorded ? new Refusal(lines(recorded, explain(error))) : error;
  }
  return recorded;
}

export const start = define<Start>({
  name: 'start',
  description: 'Start or resume the sprint',
  input: objectOf(START),
  personOnly,
  async run(call, input) {
    const recorded = await begin(call, input);
    const { number, branch } = (await call.project()).sprint();
    return { ok: true, text: lines(recorded, `Sprint ${number} is running on ${branch}.`) };
  },
});

export const run = define<Start & { agent?: string; 'agent-command'?: string; parallel?: number }>({
  name: 'run',
  description: 'Run or resume the sprint, with a shell command as the executor',
  input: objectOf({
    'agent-command': {
      type: 'string',
      minLength: 1,
      description: "Runs in each task's worktree, with the brief on stdin",
    },
    agent: { type: 'string', description: 'A named agent. This version has none: use --agent-command' },
    parallel: { ...PARALLEL, description: 'The most tasks to run at once' },
    ...START,
  }),
  personOnly,
  async run(call, input) {
    const command = input['agent-command'];
    if (command === undefined) {
      const why =
        input.agent === undefined
          ? 'Say who does the work'
          : `This version has no agent called ${clip(input.agent, 40)}`;
      throw new Misuse(`${why}: give --agent-command CMD, or start the sprint in Claude Code.`);
    }
    if (Buffer.byteLength(command) > 1024 * 1024)
      throw new Misuse('The agent command is past the limit of 1 MB. Put it in a script.');
    const project = await call.project();
    const recorded = await begin(call, input);
    if (recorded) project.report(recorded);
    const sprint = project.sprint();
    const { config } = project.settings(sprint);
    await drive(project, sprint, input.parallel ?? config.parallel, (hold) =>
      runTask(hold, { command, seconds: config.run.timeout }),
    );
    if (project.findSprint() !== sprint)
      throw new Refusal(`Sprint ${sprint.number} was ended meanwhile. Its work is kept on its branches.`);
    await mirror(project, 60);
    const standing = project.standing(sprint);
    const ok = standing.rows.every(({ state }) => state === 'merged');
    return { ok, text: statusText(standing, await backlogText(project)), data: statusData(standing) };
  },
});

function instruction(standing: Standing, { ready, stuck, trouble }: Offer): string {
  if (ready.length > 0 || stuck.length > 0)
    return 'Start these agents. Call sprint_next again each time that one ends.';
  const running = claims(standing.sprint).map(({ task }) => task);
  const awaited = offered(standing.rows, Date.now()).map(({ task }) => task.id);
  if (running.length > 0) return `Wait for ${listed(running)}. Call sprint_next again when an agent ends.`;
  if (trouble) return `Nothing can run. Tell the user: ${trouble}`;
  const { sprint } = standing;
  if (
    awaited.length === 0 &&
    sprint.tracker?.pulls === 'green' &&
    isDispatching(sprint) &&
    proposedTasks(sprint).length > 0
  ) {
    return 'The checks of the pull requests are still running. Call sprint_next again now.';
  }
  const handedOver = standing.rows.filter(
    ({ state, progress }) => state !== 'ready' && progress.offeredAt !== undefined,
  );
  const unless = handedOver.length > 0 ? ' If an orchestrator has yet to report, wait for it. If not, tell' : ' Tell';
  if (awaited.length === 0) return `Nothing more can run.${unless} the user: ${nextStep(standing)}`;
  return `Wait for ${listed(awaited)}, offered a moment ago. A task that no executor begins is offered again after ${OFFER_SECONDS} s.`;
}

async function nextAnswer(call: Call): Promise<Record<string, unknown>> {
  const project = await call.project();
  const offer = await offerTasks(project);
  const dispatch = offer.ready.map(({ task }) => ({
    task: task.id,
    subagent_type: EXECUTOR,
    description: clip(task.title, 60),
    prompt: `Your task is ${task.id}. Call task_begin for its brief.`,
  }));
  const stuck = offer.stuck.map(({ task, state }) => ({
    task: task.id,
    subagent_type: 'paceline:orchestrator',
    description: clip(`Decide on ${task.id}`, 60),
    prompt: `Task ${task.id} has ${state}. Decide what to do about it.`,
  }));
  return { dispatch, ...(stuck.length > 0 && { stuck }), next: instruction(project.standing(project.sprint()), offer) };
}

export const sprintNext = define<Record<string, never>>({
  name: 'sprint_next',
  description: 'Get the agents to start now, and what to do after that',
  input: objectOf({}),
  async run(call) {
    // The whole answer is JSON, a refusal too.
    const answer = await nextAnswer(call).catch((error) => ({
      dispatch: [],
      next: `Nothing can run. Tell the user: ${explain(error)}`,
    }));
    return { ok: true, text: JSON.stringify(answer) };
  },
});
