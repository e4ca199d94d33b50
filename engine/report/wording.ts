// How a report's values read.
import { dollarText, duration } from '../figures.ts';
import type { FirstAttempts } from '../story/trends.ts';
import { type Block, type Span, type Tone, text } from './document.ts';
import type { FailureRecord, Figures } from './model.ts';

const UNKNOWN = 'unknown';

const TONES: Record<Exclude<Tone, 'quiet'>, string[]> = {
  good: ['merged', 'closed', 'passed', 'ready to land'],
  bad: ['failed', 'rejected', 'blocked', 'critical', 'error', 'denied'],
  warn: ['stopped', 'abandoned', 'warning', 'warned', 'needs attention'],
  busy: ['running', 'verifying', 'proposed', 'planning', 'executing', 'reviewing'],
};

export const toneOf = (word: string): Tone =>
  (['good', 'bad', 'warn', 'busy'] as const).find((tone) => TONES[tone].includes(word)) ?? 'quiet';

export const badge = (word: string): Span => ({ badge: word, tone: toneOf(word) });
export const codes = (items: readonly string[]): Span[] =>
  items.flatMap((code, index) => (index > 0 ? [', ', { code }] : [{ code }]));

/** In UTC, so that a report reads the same wherever it is made. */
export const moment = (at: string): string => `${at.slice(0, 10)} ${at.slice(11, 16)}`;

const FORMS: Record<keyof Figures, (value: number) => string> = {
  dollars: dollarText,
  seconds: (seconds) => (seconds < 1 ? 'under 1s' : duration(seconds * 1000)),
  calls: String,
};

export const amount = (key: keyof Figures, value: number | null): string =>
  value === null ? UNKNOWN : FORMS[key](value);

export const figure = (key: keyof Figures, { [key]: value }: Figures): Span =>
  value === null ? { aside: UNKNOWN } : amount(key, value);

export const percent = ({ rate }: FirstAttempts): string => (rate === null ? UNKNOWN : `${Math.round(rate * 100)}%`);

export function failureBlocks(subject: string, { kind, message, lastLines }: FailureRecord): Block[] {
  const said = text(`${subject} (${kind}): ${message}`);
  return lastLines ? [said, { kind: 'output', text: lastLines }] : [said];
}
