// A person's word. UserPromptExpansion fires for a command marked disable-model-invocation only when it was typed,
// so this is the one place in Claude Code where the actor can be a person.

import { parseArguments, usage } from '../engine/operations/arguments.ts';
import { syncCommand, underAgent } from '../engine/process/environment.ts';
import { interruption } from '../engine/process/interrupt.ts';
import { Project } from '../engine/project.ts';
import { explain, Misuse } from '../engine/refusal.ts';
import { lines, printable } from '../engine/text.ts';
import { plain } from '../engine/views/columns.ts';
import { COMMANDS } from './commands.ts';

/** Claude Code indents a message by five of its 80 columns. */
const COLUMNS = 74;

/** Splits at spaces outside quotes. Nothing is expanded, and a backslash is part of a path. */
function words(text: string): string[] {
  return [...text.matchAll(/"([^"]*)"(?!\S)|'([^']*)'(?!\S)|\S+/g)].map((match) => match[1] ?? match[2] ?? match[0]);
}

/** A goal is prose. Only the flags at its very start or end are Paceline's, as it may speak of a flag of its own. */
function planArguments(typed: string): string[] {
  const [, first = '', rest = ''] =
    /^((?:--(?:choose[ =]+\S+|recipe(?:=\S*|\s+(?!--)\S+)|[a-z-]+)(?:\s+|$))*)(.*)$/s.exec(typed.trim()) ?? [];
  const last: string[] = [];
  let goal = rest;
  for (let end = 0; end >= 0; ) {
    end = goal.search(/\s--(?:quick|thorough|debate|decide)$/);
    if (end >= 0) last.push(goal.slice(end + 1));
    if (end >= 0) goal = goal.slice(0, end).trimEnd();
  }
  // With no name, --recipe would take the next flag for one.
  const flags = words(first.replace(/--recipe(?=\s+--|\s*$)/, '--recipe='));
  return [...flags.map((word) => (/^[ab]$/.test(word) ? word.toUpperCase() : word)), ...last, '--', goal];
}

function argumentsOf(command: string, typed: string): string[] {
  if (command === 'sprint-plan') return planArguments(typed);
  // A reason is prose.
  if (command === 'sprint-review' && /^\s*dismiss\s/.test(typed)) return ['--', ...typed.trim().split(/\s+/)];
  if (command !== 'sprint-task') return words(typed);
  // Guidance is prose: its quotes and dashes are its own.
  const [, task, action, rest = ''] = /^(\S+)\s+(\S+)\s*(.*)$/s.exec(typed.trim()) ?? [];
  return ['--', ...(task && action && action !== 'widen' ? [task, action, rest] : words(typed))];
}

export async function onCommand(
  name: string,
  typed: string,
  cwd: string,
  session?: string,
): Promise<object | undefined> {
  const command = /^paceline:(.*)/.exec(name)?.[1] ?? '';
  const operation = COMMANDS.get(command);
  if (!operation) return undefined;
  const { signal } = interruption();
  try {
    const outcome = await operation.perform(
      {
        actor: underAgent() ? 'agent' : 'person',
        session,
        project: () => Project.open(cwd, { signal, report: () => {}, syncCommand: syncCommand() }),
      },
      parseArguments(operation, argumentsOf(command, typed)),
    );
    const text = printable(outcome.view ? plain(outcome.view({ columns: COLUMNS })) : outcome.text);
    return {
      // How planning began is for the model. All else is the engine's word to the person.
      ...(command !== 'sprint-plan' && { systemMessage: text }),
      hookSpecificOutput: { hookEventName: 'UserPromptExpansion', additionalContext: `Paceline's result:\n${text}` },
    };
  } catch (error) {
    const help = error instanceof Misuse && `Usage: /${command} ${usage(operation)}`;
    return { decision: 'block', reason: printable(lines(explain(error), help)) };
  }
}
