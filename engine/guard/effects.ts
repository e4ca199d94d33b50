// What a tool call would do, as far as it can be told beforehand. Analysis makes these; rules judge them.

/** Stands in a word for the part that only running the command would tell. */
export const UNKNOWN = '\uffff';

export const isKnown = (word: string): boolean => !word.includes(UNKNOWN) && !word.includes('\0');

export interface Checkout {
  root: string;
  /** Absent when HEAD is detached. */
  branch?: string;
  /** False for another repository's. */
  ours: boolean;
}

export interface Write {
  kind: 'write';
  /** Absolute, with links and `..` resolved. */
  path: string;
  checkout?: Checkout;
  how: 'edit' | 'delete' | 'mkdir' | 'move';
  recursive?: boolean;
  /** It touches something beneath `path`, and which is not known. */
  within?: boolean;
  /** With `within`: how its name is known to end. */
  ending?: string;
  /** It is new, and the same command moves or deletes it again. */
  passing?: boolean;
  /** What the file will hold, where that is known. */
  becomes?: { text: string } | { file: string } | { revision: string } | { edit: (text: string) => string };
}

export type Effect =
  | Write
  | { kind: 'read'; path: string; checkout?: Checkout /** By a program that may write it too. */; unsure?: boolean }
  | { kind: 'run'; words: string[] }
  /** Git changes the commit, index or files of whatever is checked out there. */
  | { kind: 'commit'; checkout: Checkout; verb: string }
  /** Git moves or deletes a branch of ours by name, here or on a remote. */
  | { kind: 'ref'; branch: string; verb: string /** Pushed to its namesake. */; asItIs?: boolean }
  /** Git changes what all worktrees share, or what one has checked out. */
  | { kind: 'shared'; verb: string; checkout?: Checkout }
  | { kind: 'network'; host: string; url?: string }
  /** The agent marker is taken out of the environment. */
  | { kind: 'unmark' }
  /** Code that cannot be followed. */
  | { kind: 'unclear'; text: string; language: 'shell' | 'other' };
