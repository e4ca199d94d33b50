import { objectOf } from '../input/schema.ts';
import { Refusal } from '../refusal.ts';
import { NO_SPRINT } from '../sprint/lifecycle.ts';
import { findTask } from '../task/find.ts';
import { readLogs } from '../task/logs.ts';
import { define, flag, TASK } from './operation.ts';

export const logs = define<{ task: string; follow?: boolean }>({
  name: 'logs',
  description: "Print the output of a task's set-up, agent and verification",
  input: objectOf({ task: TASK, follow: flag('Go on until the task has ended') }, ['task']),
  positionals: ['task'],
  mirrors: false,
  async run(call, { task, follow = false }) {
    const project = await call.project();
    const sprint = project.findSprint() ?? project.journal.read().latest();
    if (!sprint) throw new Refusal(NO_SPRINT);
    const { id } = findTask(sprint, task);
    let [log, isEmpty] = ['', true];
    for await (const text of readLogs(project, sprint, id, follow)) {
      isEmpty = false;
      if (call.print) await call.print(text);
      else log += text;
    }
    return { ok: true, text: isEmpty ? `Task ${id} has no log yet.` : log, data: { task: id, log } };
  },
});
