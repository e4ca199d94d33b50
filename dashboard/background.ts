// `/sprint-dashboard`. A hook must end, so the page is served by a process of its own, which ends when it is unused.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { parsed, recordOf } from '../engine/input/json.ts';
import { objectOf, type Schema } from '../engine/input/schema.ts';
import { define } from '../engine/operations/operation.ts';
import { cliCommand } from '../engine/process/environment.ts';
import { Refusal } from '../engine/refusal.ts';

export const PORT: Schema = {
  type: 'integer',
  minimum: 0,
  maximum: 65535,
  description: 'The default is any free port',
};
const IDLE_MINUTES = 10;

export const backgroundDashboard = define<{ port?: number }>({
  name: 'dashboard',
  description: 'Serve a live, read-only page of the sprint on this machine',
  input: objectOf({ port: PORT }),
  mirrors: false,
  async run(call, { port = 0 }) {
    const { repo } = await call.project();
    const [program = '', ...before] = cliCommand();
    const child = spawn(program, [...before, 'dashboard', '--json', `--port=${port}`, `--idle=${IDLE_MINUTES * 60}`], {
      cwd: repo.home,
      detached: true,
      stdio: ['ignore', 'pipe', 'ignore'],
      windowsHide: true,
    });
    const lines = createInterface(child.on('error', () => {}).stdout);
    const { value } = await lines[Symbol.asyncIterator]().next();
    child.stdout.destroy();
    child.unref();
    const { url, error = 'The dashboard did not start. See `/sprint-doctor`.' } = recordOf(parsed(value));
    if (!url) throw new Refusal(String(error));
    const text = `The dashboard is at ${url}\nIt runs as process ${child.pid}, and ends once no page has been open for ${IDLE_MINUTES} minutes.`;
    return { ok: true, text };
  },
});
