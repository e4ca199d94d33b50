import { objectOf } from '../input/schema.ts';
import { forecast } from '../plan/forecast.ts';
import { planningNotice } from '../planning/desk.ts';
import { explain, Misuse, Refusal } from '../refusal.ts';
import { NO_SPRINT } from '../sprint/lifecycle.ts';
import { findTask } from '../task/find.ts';
import { recover } from '../task/recover.ts';
import { lines, listed } from '../text.ts';
import { backlogText, mirror, queuedWrites } from '../trackers/mirror/mirror.ts';
import { trackerConfig } from '../trackers/open.ts';
import { remoteDrift } from '../trackers/setup.ts';
import { prose, type View } from '../views/columns.ts';
import { mermaid } from '../views/forecast.ts';
import { overview, statusLine, unfolded } from '../views/overview.ts';
import { scopeText } from '../views/scope.ts';
import { statusData, taskText } from '../views/status.ts';
import { type Call, define, flag, type Outcome, TASK } from './operation.ts';
import { watchSprint } from './watch.ts';

const DESCRIPTION = 'Show where the sprint stands and the next step, or one task in detail';

async function standingNow(call: Call, id?: string): Promise<Outcome> {
  const project = await call.project();
  const sprint = project.findSprint();
  const backlog = await backlogText(project);
  const queued = queuedWrites(project);
  if (!sprint) {
    const pull = project.journal.read().latest()?.pull;
    const text = lines(
      planningNotice(project) ?? NO_SPRINT,
      pull && `The last sprint's pull request: ${pull.url}`,
      backlog,
    );
    return { ok: true, text, data: { sprint: null, tasks: [], next: NO_SPRINT, queued } };
  }
  await recover(project, sprint);
  const standing = project.standing(sprint);
  const data = { ...statusData(project, standing), queued };
  const asked = id === undefined ? undefined : findTask(sprint, id);
  const row = standing.rows.find(({ task }) => task === asked);
  if (row) return { ok: true, text: taskText(standing, row), data };
  const drift = await remoteDrift(project, trackerConfig(project));
  const whole = overview(project, standing, backlog, planningNotice(project), drift);
  const toApprove = !standing.approved && `To approve: ${scopeText(project, sprint)}\n`;
  const view: View = (frame) => [...prose(toApprove, frame), ...whole(frame)];
  return { ok: true, text: unfolded(view), view, data };
}

export const sprintStatus = define<{ task?: string }>({
  name: 'sprint_status',
  description: DESCRIPTION,
  input: objectOf({ task: TASK }),
  run: (call, { task }) => standingNow(call, task),
});

/** Claude Code asks in every folder, many times a minute. So it changes nothing, and is empty without a sprint. */
async function line(call: Call): Promise<Outcome> {
  const project = await call.project().catch(() => undefined);
  const said = (text: string): Outcome => ({ ok: true, text, data: { line: text } });
  try {
    const sprint = project?.findSprint();
    return said(project && sprint ? statusLine(project, project.standing(sprint)) : '');
  } catch (error) {
    return said(`Paceline: ${explain(error).split('\n')[0]}`);
  }
}

async function diagram(call: Call): Promise<Outcome> {
  const project = await call.project();
  const sprint = project.sprint();
  await recover(project, sprint);
  const standing = project.standing(sprint);
  const states = new Map(standing.rows.map(({ task, state }) => [task.id, state]));
  const text = mermaid(sprint.plan, forecast(sprint.plan.tasks, project.settings(sprint).config.parallel), states);
  return { ok: true, text, data: { ...statusData(project, standing), diagram: text } };
}

interface Asked {
  task?: string;
  watch?: boolean;
  line?: boolean;
  diagram?: boolean;
}

export const status = define<Asked>({
  name: 'status',
  description: DESCRIPTION,
  input: objectOf({
    task: TASK,
    watch: flag('Keep it up to date until the tasks are done'),
    line: flag("One line, for Claude Code's status line"),
    diagram: flag('The tasks and their states, as Mermaid'),
  }),
  positionals: ['task'],
  mirrors: false,
  async run(call, input) {
    const given = Object.keys(input).map((key) => (key === 'task' ? 'a task' : `--${key}`));
    if (given.length > 1) throw new Misuse(`Give only one of ${listed(given)}.`);
    if (input.line) return line(call);
    if (input.diagram) return diagram(call);
    const project = await call.project();
    if (input.watch) {
      if (!call.screen) throw new Refusal('--watch needs a terminal. Here, `/sprint-dashboard` gives a live view.');
      await watchSprint(project, call.screen, call.print);
    }
    return standingNow(call, input.task).finally(() => mirror(project));
  },
});
