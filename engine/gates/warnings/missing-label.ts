import { markdownRows } from '../../input/markdown.ts';
import { type Gate, isTouched, type Side, touchedMatches } from '../change/change.ts';
import { type Mark, newMarks } from '../change/marks.ts';
import { blanked, type Span } from '../syntax/mask.ts';
import { codeOf, cut, lineAt, MOST_STATEMENT, plainOf, squashed } from '../syntax/source.ts';

const NO_ALT = 'An image has no alt text.';
const NO_LABEL = 'A control has no label.';
const MARKUP = /\.(?:html?|vue|svelte|astro|[jt]sx|js)$/i;
/** Spread attributes may hold the label. */
const IS_NAMED = /\b(?:aria-label(?:ledby)?|aria-hidden|title)\b|\{ ?\.\.\.|\bv-bind=|role=["'](?:presentation|none)/;

/** The end of the tag that opens at `start`, past any `>` in quotes or braces. */
function tagEnd(text: string, start: number): number {
  let [depth, quote] = [0, ''];
  for (let at = start + 1; at < Math.min(text.length, start + MOST_STATEMENT); at++) {
    const char = text.charAt(at);
    if (quote) quote = char === quote ? '' : quote;
    else if (depth === 0 && `"'`.includes(char)) quote = char;
    else if ('{}'.includes(char)) depth += char === '{' ? 1 : -1;
    else if (depth === 0 && '<>'.includes(char)) return char === '>' ? at + 1 : start;
  }
  return start;
}

function markupOf({ text }: Side): string {
  const spans: Span[] = [...text.matchAll(/<!--[\s\S]*?(?:-->|$)/g)].map(({ 0: comment, index }) => ({
    start: index,
    end: index + comment.length,
  }));
  return blanked(text, spans);
}

function problemOf(text: string, name: string, tag: Span, labelled: Set<string>): string | undefined {
  const attributes = cut(text, tag);
  if (attributes === '' || IS_NAMED.test(attributes)) return undefined;
  if (name === 'img') return /\balt\b/.test(attributes) ? undefined : NO_ALT;
  if (name === 'button') {
    const [inside = '', rest] = attributes.endsWith('/>')
      ? ['', '']
      : text.slice(tag.end, tag.end + MOST_STATEMENT).split('</button', 2);
    const speaks = /\b(?:alt|aria-label|title|v-text|v-html)\b|<(?:slot|(?!\w{0,40}Icon)[A-Z])/.test(
      attributes + inside,
    );
    return rest === undefined || speaks || /\S/.test(inside.replace(/<[^<>]*>/g, '')) ? undefined : NO_LABEL;
  }
  const id = /\bid=["'{]([^"'}]+)/.exec(attributes)?.[1];
  const lead = text.slice(Math.max(0, tag.start - 1000), tag.start).toLowerCase();
  const isWrapped = lead.lastIndexOf('<label') > lead.lastIndexOf('</label');
  return isWrapped ||
    (id && labelled.has(id)) ||
    /type=["'](?:hidden|submit|reset|button|image)|\shidden\b/.test(attributes)
    ? undefined
    : NO_LABEL;
}

function inMarkup(side: Side): Mark[] {
  const [text, code] = side.language === 'js' ? [plainOf(side), codeOf(side)] : Array<string>(2).fill(markupOf(side));
  if (!text || !code) return [];
  const labelled = new Set([...text.matchAll(/\b(?:for|htmlFor)=["'{]([^"'}]{1,100})/g)].map(([, id = '']) => id));
  return [...code.matchAll(/<(img|input|select|textarea|button)(?=[\s/>])/g)].flatMap(({ 1: name = '', index }) => {
    const tag = { start: index, end: tagEnd(text, index) };
    const message = isTouched(side, tag) && problemOf(text, name, tag, labelled);
    return message ? { offset: index, message, key: squashed(cut(text, tag)) } : [];
  });
}

function inMarkdown(side: Side): Mark[] {
  const images = touchedMatches(side, side.text, /(?<!`)(?:!\[ ?\]\(|<img\b(?![^<>]{0,500}\balt\b)(?=[^<>]{1,500}>))/g);
  const rows = images.length > 0 ? markdownRows(side.text) : [];
  return images
    .filter(({ index }) => !rows[lineAt(side, index) - 1]?.block)
    .map(({ index }) => ({ offset: index, message: NO_ALT }));
}

export const missingLabel: Gate = (change) =>
  newMarks(change, (side) => {
    if (side.isTest || side.isGenerated) return [];
    if (/\.mdx?$/i.test(side.file)) return inMarkdown(side);
    return MARKUP.test(side.file) ? inMarkup(side) : [];
  });
