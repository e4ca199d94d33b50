// Documents in the checkout that a goal may mean. They are read from disk, as a proposal is often not committed yet.
import fs from 'node:fs';
import path from 'node:path';
import { decode, MAX_INPUT_BYTES, readBytes } from '../input/encoding.ts';
import { parseFrontMatter } from '../plan/front-matter.ts';
import { Refusal } from '../refusal.ts';
import { clip, oneLine } from '../text.ts';

export interface Source {
  file: string;
  title: string;
}

const FOLDERS: [string, RegExp][] = [
  ['docs/changes', /\.md$/i],
  ['.claude/plans', /-plan\.md$/i],
];
const MOST = 30;

export function readDocument(file: string): string {
  const bytes = readBytes(file, MAX_INPUT_BYTES + 1);
  if (bytes.length > MAX_INPUT_BYTES) throw new Refusal(`${file} is past the limit of 2 MB. Shorten it.`);
  return decode(bytes, file).text;
}

function titleOf(file: string): string {
  try {
    const text = readDocument(file);
    const parsed = parseFrontMatter(text);
    const { version, title, type } = 'value' in parsed ? (parsed.value as Record<string, unknown>) : ({} as never);
    const facts = [version, title ?? /^# +(.*)/m.exec(text)?.[1], type].filter((each) => typeof each === 'string');
    return clip(oneLine(facts.join(', ')), 150);
  } catch {
    return 'unreadable';
  }
}

/** The latest by name, since proposals are named by version or date. */
export function listSources(checkout: string): Source[] {
  return FOLDERS.flatMap(([folder, name]) => {
    const dir = path.join(checkout, folder);
    const entries =
      fs.existsSync(dir) && fs.statSync(dir).isDirectory() ? fs.readdirSync(dir, { withFileTypes: true }) : [];
    return entries
      .filter((entry) => entry.isFile() && name.test(entry.name) && !/^(readme|index|template)\./i.test(entry.name))
      .map((entry) => entry.name)
      .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
      .slice(-MOST)
      .map((each) => ({ file: `${folder}/${each}`, title: titleOf(path.join(dir, each)) }));
  });
}

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
const FILLER = new Set('the a this that my our plan proposal change doc for of md'.split(' '));

/** Those whose name and title hold every word of the goal. "The proposal" could mean any. */
export function sourcesMeant(goal: string, sources: readonly Source[]): Source[] {
  const named = sources.filter(({ file }) => goal.replaceAll('\\', '/').includes(file));
  const wanted = wordsOf(goal).filter((word) => !FILLER.has(word));
  const holdsAll = ({ file, title }: Source): boolean => {
    const own = wordsOf(`${file} ${title}`);
    return wanted.every((word) => own.includes(word));
  };
  return named.length > 0 ? named.slice(0, 1) : sources.filter(holdsAll);
}

export const sourceLine = ({ file, title }: Source): string => (title ? `${file} (${title})` : file);
