// Runs inside the network namespace: `bridge.cjs '{"PORT": "SOCKET"}' PROGRAM ARGS...`.
// Offers each of the test's own servers, reached by its Unix socket, on a loopback port, then runs the program.
const { spawn } = require('node:child_process');
const net = require('node:net');

const [routes = '{}', program = '', ...args] = process.argv.slice(2);

for (const [port, socket] of Object.entries(JSON.parse(routes))) {
  const server = net.createServer((inner) => {
    const outer = net.connect(String(socket));
    inner.on('error', () => outer.destroy()).pipe(outer);
    outer.on('error', () => inner.destroy()).pipe(inner);
  });
  server.listen(Number(port), '127.0.0.1');
}

const child = spawn(program, args, { stdio: 'inherit' });
process.on('SIGTERM', () => child.kill());
child.on('exit', (code) => process.exit(code ?? 1));
