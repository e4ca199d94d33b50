import os from 'node:os';

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export const median = (times) => Number(times.toSorted((a, b) => a - b)[times.length >> 1].toFixed(2));

export function show(title, rows) {
  console.log(`\n${title} (Node ${process.version}, ${os.availableParallelism()} cores, ${os.platform()})`);
  console.table(rows);
}
