import { type Schema, strictCheck } from '../input/schema.ts';
import type { Project } from '../project.ts';
import { Misuse, Refusal } from '../refusal.ts';
import type { Executor } from '../task/begin.ts';
import { mirror } from '../trackers/mirror/mirror.ts';
import type { View } from '../views/columns.ts';

/** Who is asking, and where. */
export interface Call {
  /** Every tool call is an agent's. A command is a person's unless it comes from an agent's shell. */
  actor: 'person' | 'agent';
  /** Set when Claude Code has said which of its agents is calling. */
  caller?: Executor & { role?: string };
  /** The conversation in which a slash command was typed. */
  session?: string;
  project(): Promise<Project>;
  /** Prints part of a result at once, and says whether anyone still reads. Only the CLI can, and not for --json. */
  print?(text: string): Promise<boolean>;
  screen?: Screen;
}

/** The CLI's output, which may be a terminal. */
export interface Screen {
  /** Keeps `view` drawn afresh until the returned function is called. Returns none if `stream` is no terminal. */
  show(stream: 'stdout' | 'stderr', view: View): (() => void) | undefined;
  /** `view` as it would be printed. */
  text(view: View): string;
}

export interface Outcome {
  /** False for a finding or a failure: exit status 1. */
  ok: boolean;
  text: string;
  /** The same as `text`, for a person's screen. */
  view?: View;
  /** What --json prints, besides `ok`. */
  data?: Record<string, unknown>;
}

interface Definition<Input> {
  name: string;
  description: string;
  input: Schema;
  /** The inputs that a command line gives by position. The others are flags. A list takes all that remain. */
  positionals?: (keyof Input & string)[];
  /** What about this request only a person may do, if anything. */
  personOnly?(input: Input): string | false | undefined;
  /** How many seconds it may then wait for a remote tracker, or false if it sees to the tracker itself. */
  mirrors?: number | false;
  run(call: Call, input: Input): Promise<Outcome>;
}

export interface Operation extends Pick<Definition<never>, 'name' | 'description' | 'input'> {
  positionals: string[];
  perform(call: Call, input: Record<string, unknown>): Promise<Outcome>;
}

export const flag = (description: string): Schema => ({ type: 'boolean', description });
export const TASK: Schema = { type: 'string', minLength: 1, description: "The task's id in the plan" };
export const FORCE = flag('Run although it is out of order. Approval and verification still apply');

/** Gives an operation what all of them share: checked input, the person's privilege, and an up-to-date tracker. */
export function define<Input>({
  name,
  description,
  input: schema,
  positionals = [],
  personOnly,
  mirrors = 0,
  run,
}: Definition<Input>): Operation {
  const check = strictCheck(schema);
  const perform = async (call: Call, raw: Record<string, unknown>): Promise<Outcome> => {
    const [violation] = check(raw);
    if (violation) throw new Misuse(violation.message);
    const input = raw as Input;
    const privilege = call.actor !== 'person' && personOnly?.(input);
    if (privilege)
      throw new Refusal(
        `Only a person can ${privilege}, and this came from an agent. Ask the user to type the command.`,
      );

    let opened: Project | undefined;
    const project = async (): Promise<Project> => {
      opened ??= await call.project();
      return opened;
    };
    try {
      return await run({ ...call, project }, input);
    } finally {
      if (opened && mirrors !== false) await mirror(opened, mirrors);
    }
  };
  return { name, description, input: schema, positionals, perform };
}
