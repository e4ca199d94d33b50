// A project's own gates: commands that exit with 0 if they have nothing to say.
import { PROJECT_CONFIG } from '../config/load.ts';
import { runShell } from '../process/shell.ts';
import { masked } from '../secrets.ts';
import { clip, oneLine, plainOutput } from '../text.ts';
import { classify } from '../verify/classify.ts';
import type { Failure } from '../verify/failure.ts';
import type { Seen } from './findings.ts';
import { type GateSettings, levelOf } from './settings.ts';

export interface GateBench {
  dir: string;
  log: string;
  seconds: number;
  signal: AbortSignal;
  onEnd?(step: string, command: string, status: number | null): void;
}

const MOST_OUTPUT = 256 * 1024;
const MOST_FINDINGS = 50;

function located(rule: string, dir: string, output: string): Seen[] {
  const root = `${dir.replaceAll('\\', '/')}/`;
  const rows = output
    .split('\n')
    .map((row) => /^((?:[A-Z]:)?[^\s:][^:]*):([1-9]\d{0,8})(?::\d+)?:? *(.+)/.exec(row.slice(0, 1000)));
  return rows
    .flatMap((match) => (match && /[./\\]|^\w+$/.test(match[1] ?? '') ? [match] : []))
    .slice(0, MOST_FINDINGS)
    .map(([, file = '', line, message = '']) => ({
      rule,
      file: file.replaceAll('\\', '/').replace(root, '').replace(/^\.\//, ''),
      line: Number(line),
      message: clip(message, 300),
    }));
}

export const hasCustomGates = (settings: GateSettings): boolean =>
  Object.entries(settings).some(([rule, { command }]) => command && levelOf(settings, rule) !== 'off');

/** `broken` is the first gate that could not be run, which is also a finding: it has not passed. */
export async function runCustomGates(
  settings: GateSettings,
  { dir, log, seconds, signal, onEnd }: GateBench,
  base: string,
  head: string,
): Promise<{ seen: Seen[]; broken?: Failure }> {
  const result: { seen: Seen[]; broken?: Failure } = { seen: [] };
  for (const [rule, { command }] of Object.entries(settings)) {
    if (!command || levelOf(settings, rule) === 'off') continue;
    const chunks: Buffer[] = [];
    let bytes = 0;
    const onOutput = (chunk: Buffer): void => {
      bytes += chunk.length;
      if (bytes < MOST_OUTPUT) chunks.push(chunk);
    };
    const env = { CI: 'true', PACELINE_BASE: base, PACELINE_HEAD: head };
    const ended = await runShell(command, { cwd: dir, log, seconds, signal, env, onOutput });
    const name = `the gate ${rule}`;
    onEnd?.(name, command, ended.timedOut ? null : ended.code);
    if (ended.code === 0 && !ended.timedOut) continue;
    const failure = classify({ name, command, kind: 'gate' }, ended, seconds);
    if (failure.kind === 'environment' && levelOf(settings, rule) === 'error')
      result.broken ??= { ...failure, lastLines: ended.lastLines, log };
    const found =
      failure.kind === 'gate' ? located(rule, dir, masked(plainOutput(Buffer.concat(chunks).toString()))) : [];
    const message = oneLine(`${failure.message} ${ended.lastLines.slice(-300)}`);
    result.seen.push(...(found.length > 0 ? found : [{ rule, file: PROJECT_CONFIG, line: 1, message }]));
  }
  return result;
}
