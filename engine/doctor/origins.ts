import { configLayers, loadConfig } from '../config/load.ts';
import { recordOf } from '../input/json.ts';
import { masked } from '../secrets.ts';
import type { Subject } from './subject.ts';

export interface Setting {
  key: string;
  value: unknown;
  origin: 'default' | 'user file' | 'project file' | 'flag' | 'detected';
}

/** Two levels deep, as that is how one file is laid over another. */
function flatten(layer: object): Map<string, unknown> {
  const rows = Object.entries(layer).flatMap(([section, value]): [string, unknown][] =>
    typeof value === 'object'
      ? Object.entries(recordOf(value)).map(([key, inner]) => [`${section}.${key}`, inner])
      : [[section, value]],
  );
  return new Map(rows.filter(([, value]) => value !== undefined));
}

/** A command may have a secret written into it. */
const withoutSecrets = (value: unknown): unknown =>
  JSON.parse(JSON.stringify(value), (_, part) => (typeof part === 'string' ? masked(part) : part));

/** Every value that is in force, and where it came from. */
export function settingsOf({ project, sprints, checkout, config, detected }: Subject): Setting[] {
  if (!config) return [];
  const [user, own] = configLayers(checkout);
  const cap = project && sprints && project.ledger.read().cap;
  const isCapped = cap && cap.over === loadConfig(checkout).config.budget.sprint;
  const sources: [Setting['origin'], Map<string, unknown>][] = [
    ['flag', flatten(isCapped ? { budget: { sprint: cap.dollars } } : {})],
    ['project file', flatten(own)],
    ['user file', flatten(user)],
    ['detected', flatten({ verify: { ...detected } })],
  ];
  return [...flatten({ ...config, verify: { ...detected, ...config.verify } })].map(([key, value]) => ({
    key,
    value: withoutSecrets(value),
    origin: sources.find(([, values]) => values.has(key))?.[0] ?? 'default',
  }));
}
