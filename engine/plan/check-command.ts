// What can be told of a task's check without running it.
import { type Command, forEachChild, type SyntaxNode } from 'unbash';
import { programName } from '../guard/shell/programs.ts';
import { parseShell } from '../guard/shell/syntax.ts';
import { PastLimit } from '../guard/trace.ts';

const ALWAYS_PASSES = new Set(['true', ':', 'echo', 'printf', 'pwd', 'sleep']);
/** These pass whatever is piped into them, and a pipeline's status is its last command's. */
const PASSES_ON = new Set(['tee', 'tail', 'head', 'cat', 'wc', 'sort', 'sed', 'cut', 'tr']);
const SHELLS = new Set(['sh', 'bash', 'zsh', 'dash']);

const DANGERS: [RegExp, string][] = [
  [/^(sudo|doas|su) /, 'runs as another user'],
  [
    /^rm (?=(.* )?(-[a-z]*r|--recursive))(.* )?(\/(?!tmp\/.)|~|\$\{?HOME|\.\.|(\.|\*|\.git)\/?( |$))/i,
    'deletes a whole tree',
  ],
  [/^git (-C \S+ )?(push|reset --hard|clean|stash|update-ref|branch -[dDfM])( |$)/, "changes git's branches or files"],
  [/^((npm|pnpm|yarn|bun|cargo|poetry|uv) (un)?publish|twine upload|docker push)( |$)/, 'publishes'],
  [/^(terraform (apply|destroy)|kubectl (apply|delete))( |$)/, 'changes infrastructure'],
  [/^(mkfs\S*|shutdown|reboot|killall|pkill|dd .*of=\/dev\/(?!null)\S+)( |$)/, 'acts on the whole machine'],
  [/^(dropdb |(psql|mysql) .*\b(drop (table|database)|truncate) )/i, 'destroys data'],
];

function wordsOf({ name, args }: Command): string[] {
  return [programName(name?.value ?? ''), ...args.map((arg) => (arg.type === 'Word' ? arg.value : arg.text))];
}

/** The script of `sh -c SCRIPT`. */
function innerScript([program = '', flag = '', script]: string[], depth: number): SyntaxNode | undefined {
  return SHELLS.has(program) && /^-\w*c$/.test(flag) && script ? parseShell(script, depth + 1).script : undefined;
}

function canFail(node: SyntaxNode | undefined, depth: number): boolean {
  switch (node?.type) {
    case undefined:
      return false;
    case 'Script':
    case 'CompoundList':
      return canFail(node.commands.at(-1), depth);
    case 'Statement':
      return !node.background && canFail(node.command, depth);
    case 'Subshell':
    case 'BraceGroup':
      return canFail(node.body, depth);
    case 'AndOr':
      return node.commands.reduce((sofar, command, index) => {
        const fails = canFail(command, depth);
        return node.operators[index - 1] === '||' ? sofar && fails : sofar || fails;
      }, false);
    case 'Pipeline': {
      const last = node.commands.at(-1);
      if (node.prefixes.some(({ type }) => type === 'Negation')) return true;
      const isMasked = node.commands.length > 1 && last?.type === 'Command' && PASSES_ON.has(wordsOf(last)[0] ?? '');
      return !isMasked && canFail(last, depth);
    }
    case 'Command': {
      const words = wordsOf(node);
      const inner = innerScript(words, depth);
      return inner ? canFail(inner, depth + 1) : !ALWAYS_PASSES.has(words[0] ?? '') && words.join(' ') !== 'exit 0';
    }
    default:
      return true;
  }
}

function dangerIn(node: SyntaxNode, depth: number): string | undefined {
  if (node.type === 'Pipeline') {
    const programs = node.commands.map((each) => (each.type === 'Command' && wordsOf(each)[0]) || '');
    if (/^(curl|wget)$/.test(programs[0] ?? '') && programs.some((name) => SHELLS.has(name))) return 'runs a download';
  }
  if (node.type === 'Command') {
    const words = wordsOf(node);
    const inner = innerScript(words, depth);
    const line = words.join(' ').slice(0, 1000);
    const found = inner ? dangerIn(inner, depth + 1) : DANGERS.find(([pattern]) => pattern.test(line))?.[1];
    if (found) return found;
  }
  let found: string | undefined;
  forEachChild(node, (child) => {
    found ??= dangerIn(child, depth);
  });
  return found;
}

/** Under these, a command that is not the last can decide the status. */
const EXITS_EARLY = /\bset\s+-\w*e|\bpipefail\b|\berrexit\b|\bsh\s+-\w*e|\bexit\s+[^0\s]/;

export function readCheck(check: string): { cannotFail: boolean; danger?: string } {
  try {
    const { script, broken } = parseShell(check, 0);
    const strictly = EXITS_EARLY.test(check) && !/\|\|\s*(true|:)\s*$/.test(check);
    return { cannotFail: !broken && !strictly && !canFail(script, 0), danger: dangerIn(script, 0) };
  } catch (error) {
    if (error instanceof PastLimit) return { cannotFail: false, danger: `cannot be read (${error.message})` };
    throw error;
  }
}
