import type { Place, Trace } from '../trace.ts';

/** Where things may stand after a command: if it succeeds, and if it fails. */
export interface Flow {
  ok: Place[];
  failed: Place[];
  /** What it prints, if that is known. */
  output?: string;
}

/** One program about to run, with its words expanded. */
export interface Invocation {
  trace: Trace;
  place: Place;
  /** Without its folder or `.exe`. */
  program: string;
  args: string[];
  input?: string;
  /** Follows another program that this one starts. */
  start(words: string[], place?: Place): Promise<Flow>;
  /** Follows shell code that this one runs. */
  script(text: string, place?: Place): Promise<Flow>;
}

/** Returns nothing if the program leaves the shell and the checkouts as they were. */
export type Analyser = (invocation: Invocation) => Promise<Flow | undefined>;

export const unchanged = (place: Place, output?: string): Flow => ({ ok: [place], failed: [place], output });

/** After a child process: its folder and variables are gone, and what it did to a checkout stays. */
export function afterChild(flow: Flow, parent: Place): Flow {
  const restore = ({ checkouts }: Place): Place => ({ ...parent, checkouts });
  return { ...flow, ok: flow.ok.map(restore), failed: flow.failed.map(restore) };
}

export function withVariables(place: Place, variables: Record<string, string>): Place {
  return { ...place, variables: { ...place.variables, ...variables } };
}

export function forEach(names: string, analyser: Analyser): [string, Analyser][] {
  return names.split(' ').map((name) => [name, analyser]);
}
