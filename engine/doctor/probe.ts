import path from 'node:path';
import { withScratch } from '../process/scratch.ts';
import { runShell } from '../process/shell.ts';
import { clip, oneLine } from '../text.ts';

const SECONDS = 20;

export interface Answer {
  state: 'answered' | 'missing' | 'broken';
  output: string;
}

/** Runs a program from the PATH. Its log goes to a scratch folder, since looking must leave nothing behind. */
export function probe(program: string, args: string[], signal: AbortSignal): Promise<Answer> {
  return withScratch(async (dir) => {
    const options = { args, cwd: process.cwd(), log: path.join(dir, 'log'), seconds: SECONDS, signal };
    const { code, timedOut, lastLines } = await runShell(program, options);
    const output = timedOut ? `no answer within ${SECONDS} s` : clip(oneLine(lastLines), 300);
    if (code === 0) return { state: 'answered', output };
    return { state: code === 127 || output.includes(`spawn ${program} ENOENT`) ? 'missing' : 'broken', output };
  });
}

/** cmd.exe's own commands, which `where` does not know. */
const BUILT_IN = /^(call|cd|copy|del|echo|exit|for|if|md|mkdir|pushd|set|type)$/i;

export async function isOnPath(program: string, signal: AbortSignal): Promise<boolean> {
  if (process.platform === 'win32')
    return BUILT_IN.test(program) || (await probe('where', [program], signal)).state === 'answered';
  return (await probe('/bin/sh', ['-c', 'command -v "$1"', 'sh', program], signal)).state === 'answered';
}
