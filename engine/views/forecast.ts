import type { Forecast } from '../plan/forecast.ts';
import type { Finding, Plan } from '../plan/plan.ts';
import type { TaskState } from '../sprint/board.ts';
import { clip, lines } from '../text.ts';
import { MARKS } from './marks.ts';

export const findingLines = (findings: readonly Finding[]): string[] =>
  findings.map(({ severity, rule, message }) => `${severity} (${rule}) ${message}`);

export function forecastText({ batches, criticalPath, parallelism }: Forecast): string {
  return lines(
    ...batches.map((ids, index) => `${index + 1}. ${ids.join(', ')}`),
    `Critical path: ${criticalPath.join(' -> ')}`,
    `Parallelism to expect: ${parallelism}`,
  );
}

/** Whatever could be Mermaid's syntax, Markdown or HTML becomes an entity. */
const label = (text: string): string =>
  clip(text, 120).replace(/[^\p{L}\p{N} .,/-]/gu, (char) => `#${char.codePointAt(0)};`);

const FILLS: Partial<Record<TaskState, string>> = {
  merged: '#d3f3dc',
  running: '#d6e6ff',
  verifying: '#e7ddff',
  failed: '#ffd9d6',
  stopped: '#ffd9d6',
  blocked: '#ffecc2',
};

/** Thick borders mark the critical path, and a dotted arrow a wait for a shared file. */
export function mermaid(
  { tasks }: Plan,
  { criticalPath, queueing }: Forecast,
  states?: Map<string, TaskState>,
): string {
  const nodes = new Map(tasks.map(({ id }, index) => [id, `t${index + 1}`]));
  const stateOf = (id: string, state = states?.get(id)): string => (state ? `${label(MARKS[state])} ${state} · ` : '');
  const fills = Object.entries(FILLS).flatMap(([state, fill]) => {
    const ids = tasks.filter(({ id }) => states?.get(id) === state).map(({ id }) => nodes.get(id));
    return ids.length > 0 ? [`classDef ${state} fill:${fill},color:#111`, `class ${ids.join(',')} ${state}`] : [];
  });
  return [
    'flowchart LR',
    ...tasks.map(({ id, title }) => `${nodes.get(id)}["${stateOf(id)}${label(id)}: ${label(title)}"]`),
    ...tasks.flatMap(({ id, after }) => after.map((need) => `${nodes.get(need)} --> ${nodes.get(id)}`)),
    ...queueing.map(({ task, behind, pattern }) => `${nodes.get(behind)} -.->|"${label(pattern)}"| ${nodes.get(task)}`),
    ...fills,
    'classDef critical stroke-width:4px',
    `class ${criticalPath.map((id) => nodes.get(id)).join(',')} critical`,
  ].join('\n  ');
}
