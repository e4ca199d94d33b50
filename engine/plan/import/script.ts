import { type PipelineNode, parse, type Statement } from 'unbash';
import type { Row } from '../../input/markdown.ts';
import { Refusal } from '../../refusal.ts';
import type { Reading } from './outline.ts';

const NEEDS_BASH = /^(set|shopt|source|pushd|popd|declare|trap)$/;
const HIDES_FAILURE = /^(true|echo|printf|:)$/;

const stepsOf = ({ command }: Statement): readonly PipelineNode[] =>
  command.type === 'AndOr' ? command.commands : [command];
const operatorsOf = ({ command }: Statement): readonly string[] => (command.type === 'AndOr' ? command.operators : []);

function isPlain(node: PipelineNode): boolean {
  if (node.type === 'Pipeline') return node.commands.every(isPlain);
  return node.type === 'Command' && !NEEDS_BASH.test(node.name?.value ?? '');
}

function chained(script: string, statements: readonly Statement[]): string {
  const texts = statements.map((statement) => {
    const operators = operatorsOf(statement);
    const steps = stepsOf(statement).map(({ pos, end }) => script.slice(pos, end).replace(/ \\\n\s*/g, ' '));
    const text = steps.map((step, index) => (index === 0 ? step : `${operators[index - 1]} ${step}`)).join(' ');
    // Bare, its `||` would also forgive every command before it.
    return operators.includes('||') && statements.length > 1 ? `{ ${text}; }` : text;
  });
  return texts.join(' && ');
}

/** A check runs in `sh`, and these scripts are written for bash. Its `-e` overlooks `a && b` and `! a`. */
function underBash(script: string, statements: readonly Statement[]): string {
  const hasHereDocument = script.includes('<<');
  const parts = statements.map(({ pos, end, command, background }, index) => {
    const overlooked = !background && (command.type === 'AndOr' || script[pos] === '!');
    const gap = hasHereDocument ? script.slice(end, statements[index + 1]?.pos) : '\n';
    return `${script.slice(pos, end)}${overlooked ? ' || exit' : ''}${gap}`;
  });
  return `bash -ec '${parts.join('').trimEnd().replaceAll("'", "'\\''")}'`;
}

/** One command that fails if any of the script's does. Empty if it holds only comments. */
export function asCheck(reading: Reading, rows: readonly Row[]): string {
  const script = rows.map(({ text }) => text.replace(/^\$ /, '')).join('\n');
  const lineAt = (offset: number): number => rows[script.slice(0, offset).split('\n').length - 1]?.line ?? 1;
  const { commands, errors } = parse(script);
  const [error] = errors ?? [];
  if (error) {
    throw new Refusal(`Line ${lineAt(error.pos)}: the exit command is not valid shell: ${error.message}. Correct it.`);
  }
  const forgiving = commands.find((statement) => {
    const last = stepsOf(statement).at(-1);
    return (
      operatorsOf(statement).at(-1) === '||' && last?.type === 'Command' && HIDES_FAILURE.test(last.name?.value ?? '')
    );
  });
  if (forgiving) {
    reading.warn(lineAt(forgiving.pos), 'this exit command cannot fail, so it proves nothing. Drop its last ||.');
  }
  const plain = !script.includes('<<') && commands.every((each) => !each.background && stepsOf(each).every(isPlain));
  return plain || commands.length === 0 ? chained(script, commands) : underBash(script, commands);
}
