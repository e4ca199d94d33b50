// Serves the page on loopback, to whoever has its token. Nothing here writes.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import type { Project } from '../engine/project.ts';
import { errorCode, explain, Refusal } from '../engine/refusal.ts';
import { detailOf, logTail } from './detail.ts';
import { feed } from './feed.ts';

const LOOPBACK = '127.0.0.1';
const ASSETS = { 'page.js': 'text/javascript', 'layout.js': 'text/javascript', 'page.css': 'text/css' };
const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

/** The token travels in each address, because a cookie would go to every other port on this host too. */
const page = (token: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Paceline</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="page.css?token=${token}">
<script defer src="page.js?token=${token}"></script>
<body></body>
</html>`;

const hashed = (text: string): Buffer => createHash('sha256').update(text).digest();

/** The Host keeps out a page whose own name has been pointed at this machine. */
function refusalOf(
  { method, headers, socket }: http.IncomingMessage,
  given: string,
  token: string,
): [number, string] | undefined {
  const hosts = [LOOPBACK, 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  if (!hosts.includes(headers.host ?? '')) return [403, 'The dashboard answers only at the address that it printed.'];
  if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`)
    return [403, 'The dashboard answers no other page.'];
  if (!timingSafeEqual(hashed(given), hashed(token)))
    return [403, 'The token is missing or out of date. Open the whole address that the dashboard printed.'];
  return method === 'GET' ? undefined : [405, 'The dashboard is read-only.'];
}

export interface Dashboard {
  url: string;
  port: number;
  /** The pages that are open now. */
  viewers(): number;
  close(): void;
}

export async function serve(project: Project, wanted = 0): Promise<Dashboard> {
  const token = randomBytes(24).toString('base64url');
  // Read now, since an update of Paceline removes old bundles.
  const files = new Map(
    Object.entries(ASSETS).map(([name, type]) => [
      `/${name}`,
      { type, body: fs.readFileSync(path.join(__dirname, name), 'utf8') },
    ]),
  ).set('/', { type: 'text/html', body: page(token) });
  const feeds = new Set<http.ServerResponse>();

  const answer = async (request: http.IncomingMessage, response: http.ServerResponse): Promise<unknown> => {
    const head = (status: number, type: string): http.ServerResponse =>
      response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` });
    const [, route = '', search] = /^([^?]*)\??(.*)/.exec(request.url ?? '') ?? [];
    const query = new URLSearchParams(search);
    const refusal = refusalOf(request, query.get('token') ?? '', token);
    if (refusal) return head(refusal[0], 'text/plain').end(refusal[1]);
    const file = files.get(route);
    if (file) return head(200, file.type).end(file.body);
    const number = Number(query.get('sprint')) || undefined;
    if (route === '/events') {
      feeds.add(response.on('close', () => feeds.delete(response)));
      return feed(project, number, head(200, 'text/event-stream'));
    }
    try {
      const sprint = project.journal.read().get(number ?? 0);
      if (!sprint || (route !== '/task' && route !== '/log')) throw new Refusal('There is nothing at this address.');
      const found = await (route === '/task' ? detailOf : logTail)(project, sprint, query.get('id') ?? '');
      return head(200, 'application/json').end(JSON.stringify(found));
    } catch (error) {
      return head(error instanceof Refusal ? 404 : 500, 'text/plain').end(explain(error));
    }
  };

  const server = http.createServer((request, response) => void answer(request, response)).listen(wanted, LOOPBACK);
  await once(server, 'listening').catch((error) => {
    const why = { EADDRINUSE: 'is in use', EACCES: 'may not be used' }[errorCode(error) ?? ''];
    throw why ? new Refusal(`Port ${wanted} ${why}. Give another, or leave --port out for a free one.`) : error;
  });
  const { port } = server.address() as AddressInfo;
  return {
    url: `http://${LOOPBACK}:${port}/?token=${token}`,
    port,
    viewers: () => feeds.size,
    close: () => server.close().closeAllConnections(),
  };
}
