import { objectOf } from '../engine/input/schema.ts';
import { define } from '../engine/operations/operation.ts';
import { PORT } from './background.ts';

const CHECK_MS = 250;

export const dashboard = define<{ port?: number; idle?: number }>({
  name: 'dashboard',
  description: 'Serve a live, read-only page of the sprint on this machine, until interrupted',
  input: objectOf({
    port: PORT,
    idle: { type: 'integer', minimum: 1, description: 'End once no page has been open for this many seconds' },
  }),
  mirrors: false,
  async run(call, { port: wanted, idle = Infinity }) {
    const project = await call.project();
    const { serve } = await import('./server.ts');
    const { url, port, viewers, close } = await serve(project, wanted);
    let seenAt = Date.now();
    const timer = setInterval(() => {
      if (viewers() > 0) seenAt = Date.now();
      if (!project.signal.aborted && Date.now() - seenAt < idle * 1000) return;
      clearInterval(timer);
      close();
    }, CHECK_MS);
    // The address is the result, and the server then keeps the process alive.
    return { ok: true, text: `The dashboard is at ${url}`, data: { url, port } };
  },
});
