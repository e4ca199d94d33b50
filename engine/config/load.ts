import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expandGates, gateProblem } from '../gates/settings.ts';
import { decode, MAX_INPUT_BYTES, readBytes } from '../input/encoding.ts';
import { lenientCheck } from '../input/schema.ts';
import { parseYaml } from '../input/yaml.ts';
import { normalizePattern, patternProblem } from '../plan/scope.ts';
import { Refusal } from '../refusal.ts';
import { CONFIG_SCHEMA, type Config, DEFAULTS } from './config.ts';
import { expandMoney } from './money.ts';

export const PROJECT_CONFIG = '.paceline/config.yaml';

type Layer = { [Key in keyof Config]?: Partial<Config[Key]> };

const checkSchema = lenientCheck(CONFIG_SCHEMA);

export function userConfigFile(): string {
  return path.join(process.env.XDG_CONFIG_HOME || path.join(os.homedir(), '.config'), 'paceline', 'config.yaml');
}

/** The last file read at each path, as the guard asks for the config on every tool call until a plan is approved. */
const remembered = new Map<string, { bytes: Buffer; layer: Layer; warnings: string[] }>();

function readLayer(file: string, warnings: string[]): Layer {
  const size = fs.statSync(file, { throwIfNoEntry: false })?.size;
  if (size === undefined) return {};
  if (size > MAX_INPUT_BYTES) throw new Refusal(`${file} is past the limit of 2 MB. Shorten it.`);
  const bytes = readBytes(file, size);
  let known = remembered.get(file);
  if (!known?.bytes.equals(bytes)) {
    const found: string[] = [];
    known = { bytes, layer: parseLayer(file, bytes, found), warnings: found };
    remembered.set(file, known);
  }
  warnings.push(...known.warnings);
  return known.layer;
}

function parseLayer(file: string, bytes: Buffer, warnings: string[]): Layer {
  const { text, warning } = decode(bytes, file);
  if (warning) warnings.push(warning);
  const refusal = (line: number, problem: string): Refusal => new Refusal(`${file}, line ${line}: ${problem}`);

  const parsed = parseYaml(text);
  if ('problem' in parsed) throw refusal(parsed.line, parsed.problem);
  if (typeof parsed.value === 'object') expandMoney(parsed.value as Record<string, unknown>);
  expandGates((parsed.value as Layer).gates);
  const [violation] = checkSchema(parsed.value);
  if (violation) throw refusal(parsed.lineOf(violation.path), violation.message);

  const layer = parsed.value as Layer;
  const repo = layer.tracker?.repo;
  if (repo !== undefined && !/^(?!\.+\/)[\w.-]+\/(?!\.+$)[\w.-]+$/.test(repo)) {
    throw refusal(
      parsed.lineOf(['tracker', 'repo']),
      "tracker.repo must be OWNER/NAME. The server's address goes with the token, not here.",
    );
  }
  for (const [name, setting = {}] of Object.entries(layer.gates ?? {})) {
    const problem = gateProblem(name, setting);
    if (problem) throw refusal(parsed.lineOf(['gates', name]), problem);
  }
  const lists = [
    [['worktree', 'copy'], layer.worktree?.copy],
    [['verify', 'setup_inputs'], layer.verify?.setup_inputs],
  ] as const;
  for (const [key, patterns = []] of lists) {
    for (const [index, pattern] of patterns.map(normalizePattern).entries()) {
      const problem = patternProblem(pattern);
      if (problem) throw refusal(parsed.lineOf([...key, index]), `${pattern} ${problem}.`);
      patterns[index] = pattern;
    }
  }
  for (const side of Object.values(layer.rules ?? {}).flatMap((rule) => [rule?.deny, rule?.allow])) {
    for (const kind of ['read', 'write'] as const) if (side?.[kind]) side[kind] = side[kind].map(normalizePattern);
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

/** What the user's file and the project's each set. A file that is not there sets nothing. */
export function configLayers(checkout: string, warnings: string[] = []): [user: Layer, project: Layer] {
  return [readLayer(userConfigFile(), warnings), readLayer(path.join(checkout, PROJECT_CONFIG), warnings)];
}

/** The project's config, over the user's own, over the defaults. */
export function loadConfig(checkout: string): { config: Config; warnings: string[] } {
  const warnings: string[] = [];
  const config = configLayers(checkout, warnings).reduce(overlay, DEFAULTS);
  const { kind, repo, pulls } = config.tracker;
  if (kind !== 'local' && !repo)
    throw new Refusal(
      `tracker.kind is ${kind}, and tracker.repo is missing. Set it to OWNER/NAME in ${PROJECT_CONFIG}.`,
    );
  if (kind === 'local' && pulls !== 'sprint')
    warnings.push('The config sets tracker.pulls, and the built-in tracker has no pull requests.');
  return { config, warnings };
}
