import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { decode, MAX_INPUT_BYTES, readBytes } from '../input/encoding.ts';
import { lenientCheck } from '../input/schema.ts';
import { parseYaml } from '../input/yaml.ts';
import { normalizePattern, patternProblem } from '../plan/scope.ts';
import { Refusal } from '../refusal.ts';
import { CONFIG_SCHEMA, type Config, DEFAULTS, RESERVED } from './config.ts';

export const PROJECT_CONFIG = '.paceline/config.yaml';

type Layer = { [Key in keyof Config]?: Partial<Config[Key]> };

const checkSchema = lenientCheck(CONFIG_SCHEMA);

function userConfigFile(): string {
  return path.join(process.env.XDG_CONFIG_HOME || path.join(os.homedir(), '.config'), 'paceline', 'config.yaml');
}

function readLayer(file: string, warnings: string[]): Layer {
  if (!fs.existsSync(file)) return {};
  const bytes = readBytes(file, MAX_INPUT_BYTES + 1);
  if (bytes.length > MAX_INPUT_BYTES) throw new Refusal(`${file} is past the limit of 2 MB. Shorten it.`);
  const { text, warning } = decode(bytes, file);
  if (warning) warnings.push(warning);
  const refusal = (line: number, problem: string): Refusal => new Refusal(`${file}, line ${line}: ${problem}`);

  const parsed = parseYaml(text);
  if ('problem' in parsed) throw refusal(parsed.line, parsed.problem);
  const [violation] = checkSchema(parsed.value);
  if (violation) throw refusal(parsed.lineOf(violation.path), violation.message);

  const layer = parsed.value as Layer;
  const copy = layer.worktree?.copy ?? [];
  for (const [index, pattern] of copy.map(normalizePattern).entries()) {
    const problem = patternProblem(pattern);
    if (problem) throw refusal(parsed.lineOf(['worktree', 'copy', index]), `${pattern} ${problem}.`);
    copy[index] = pattern;
  }
  return layer;
}

function overlay(config: Config, layer: Layer): Config {
  const merged = Object.entries(config).map(([key, under]) => {
    const over = layer[key as keyof Config];
    return [key, typeof over === 'object' ? { ...under, ...over } : (over ?? under)];
  });
  return Object.fromEntries(merged);
}

/** The project's config, over the user's own, over the defaults. */
export function loadConfig(checkout: string): { config: Config; warnings: string[] } {
  const warnings: string[] = [];
  const files = [userConfigFile(), path.join(checkout, PROJECT_CONFIG)];
  const config = files.map((file) => readLayer(file, warnings)).reduce(overlay, DEFAULTS);
  if (config.tracker.kind !== 'local') {
    throw new Refusal(
      `tracker.kind is ${config.tracker.kind}, and this version has only the built-in tracker. Set it to local in ${PROJECT_CONFIG}.`,
    );
  }
  for (const key of RESERVED) {
    if (Object.keys(config[key]).length > 0)
      warnings.push(`The config sets ${key}, which this version does not enforce.`);
  }
  return { config, warnings };
}
