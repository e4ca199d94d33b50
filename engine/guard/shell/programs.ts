import { BUILTINS } from './builtins.ts';
import { FILE_PROGRAMS, unknownProgram } from './files.ts';
import { git } from './git.ts';
import type { Analyser } from './invocation.ts';
import { NETWORK_PROGRAMS } from './network.ts';
import { TOOLS } from './tools.ts';
import { WRAPPERS } from './wrappers.ts';

const PROGRAMS = new Map([...BUILTINS, ...WRAPPERS, ...FILE_PROGRAMS, ...NETWORK_PROGRAMS, ...TOOLS, ['git', git]]);

export function programName(word: string): string {
  return (word.split(/[\\/]/).at(-1) ?? '').replace(/\.(exe|cmd)$/i, '');
}

export function analyserOf(program: string): Analyser {
  // Git's commands can also be run as programs of their own, such as git-push.
  if (program.startsWith('git-')) return (call) => git({ ...call, args: [program.slice('git-'.length), ...call.args] });
  return PROGRAMS.get(program) ?? unknownProgram;
}
