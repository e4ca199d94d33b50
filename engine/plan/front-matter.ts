import { type Document, parseDocument } from 'yaml';
import { normalizeText } from '../input/encoding.ts';
import { grayMatter } from '../input/gray-matter.cjs';
import { type Located, parseYaml, type SyntaxProblem } from '../input/yaml.ts';

/** Unicode keeps this for a program's own use. */
const BLANK = '\uffff';

/** Splits Markdown into its YAML front matter and the rest. */
export function parseFrontMatter(source: string): (Located & { body: string }) | SyntaxProblem {
  const text = normalizeText(source).replace(/(?<![ \t])[ \t]+$/gm, '');
  const document = text.trimStart();
  const line = text.slice(0, text.length - document.length).split('\n').length;
  // gray-matter evaluates front matter that opens with `---js`, so nothing but a bare fence may reach it.
  if (!document.startsWith('---\n')) {
    return { line, problem: 'the file must open with YAML front matter: a line that holds only ---.' };
  }
  if (!/\n---(\n|$)/.test(document)) {
    return { line, problem: 'the front matter is never closed. End it with a line that holds only ---.' };
  }
  // gray-matter looks for comments in time that is quadratic in a run of blank lines, so it is shown none.
  const parts = grayMatter()(document.replace(/(?<=\n)(?=[^\S\n]*\n)/g, BLANK), { engines: { yaml: () => ({}) } });
  const parsed = parseYaml(parts.matter.replaceAll(BLANK, ''), line - 1);
  return 'problem' in parsed ? parsed : { ...parsed, body: parts.content.replaceAll(BLANK, '').trim() };
}

/** The plan with its front matter changed, and its comments and notes as they were. It must be one that parses. */
export function editFrontMatter(source: string, edit: (document: Document) => void): string {
  const [, before = '', yaml, after = ''] =
    /^(\s*---[ \t]*\n)(.*?\n)(---[ \t]*(?:\n.*)?)$/s.exec(normalizeText(source)) ?? [];
  const document = parseDocument(yaml?.replaceAll('\u00a0', ' ') ?? '', { schema: 'failsafe', customTags: ['null'] });
  edit(document);
  return before + document.toString({ lineWidth: 0, flowCollectionPadding: false }) + after;
}
