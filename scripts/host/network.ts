// A network with nothing on it but the test's own servers, wherever the system allows one.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import type http from 'node:http';
import type { AddressInfo } from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const BRIDGE = fileURLToPath(new URL('bridge.cjs', import.meta.url));
// Without root, a user namespace gives the right to make a network one.
const UNSHARE = [
  process.getuid?.() === 0 ? '-n' : '-rn',
  'sh',
  '-c',
  'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && exec "$@"',
  'sh',
];

export const isolated = spawnSync('unshare', [...UNSHARE, 'true']).status === 0;

export class Network {
  private readonly routes: Record<number, string> = {};
  private readonly servers: http.Server[] = [];
  /** Not in the sandbox, since a socket's path may hold only about a hundred bytes. */
  private readonly sockets = fs.mkdtempSync(path.join(os.tmpdir(), 'net-'));

  /** Returns the address at which a wrapped program finds `server`. */
  async serve(server: http.Server): Promise<string> {
    const port = 8000 + this.servers.push(server);
    const socket = path.join(this.sockets, String(port));
    this.routes[port] = socket;
    await once(isolated ? server.listen(socket) : server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${isolated ? port : (server.address() as AddressInfo).port}`;
  }

  wrap(program: string, args: string[]): [string, string[]] {
    if (!isolated) return [program, args];
    return ['unshare', [...UNSHARE, process.execPath, BRIDGE, JSON.stringify(this.routes), program, ...args]];
  }

  close(): void {
    for (const server of this.servers) server.close().closeAllConnections();
    fs.rmSync(this.sockets, { recursive: true, force: true });
  }
}
