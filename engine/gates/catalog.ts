import type { Severity } from '../plan/plan.ts';

/** The gates that read a diff. An id is part of the config, the plan and the output, so it never changes. */
export const GATES = {
  'skipped-test': { severity: 'error', summary: 'A test is skipped, or focused so that others are' },
  'weakened-test': { severity: 'error', summary: 'Assertions are removed or made trivial while their code stays' },
  'neutered-runner': { severity: 'error', summary: 'A test command or its config can no longer fail' },
  secret: { severity: 'error', summary: 'A secret is added' },
  'conflict-marker': { severity: 'error', summary: 'A conflict marker is left' },
  stub: { severity: 'error', summary: 'A stub stands in place of the work' },
  'destructive-migration': { severity: 'error', summary: 'A migration destroys data' },
  'special-case': { severity: 'warning', summary: "The source special-cases a test's values" },
  'swallowed-error': { severity: 'warning', summary: 'An error is caught and ignored' },
  suppression: { severity: 'warning', summary: 'The linter or type checker is silenced' },
  'debug-print': { severity: 'warning', summary: 'A debug print is left' },
  todo: { severity: 'warning', summary: 'A TODO is added' },
  'copied-block': { severity: 'warning', summary: 'A block of code is copied' },
  'local-address': { severity: 'warning', summary: 'A local address or path is hard-coded' },
  'untested-change': { severity: 'warning', summary: 'Source changes, and no test does' },
  'no-assertion': { severity: 'warning', summary: 'A test asserts nothing' },
  'stale-readme': { severity: 'warning', summary: 'A README names a script or file that does not exist' },
  'missing-label': { severity: 'warning', summary: 'An image has no alt text, or a control no label' },
} as const satisfies Record<string, { severity: Severity; summary: string }>;

export type GateId = keyof typeof GATES;

/** What a gate saw, before the config and the plan have a say in how much it matters. */
export interface Sighting {
  rule: GateId;
  file: string;
  /** From 1, in the new file. For what was removed: where it stood. */
  line: number;
  /** One sentence that never holds a secret. */
  message: string;
}
