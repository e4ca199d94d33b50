// Plans in the format of `.claude/plans/*-plan.md`: a section for each file, a table of dependencies, exit criteria.
import { Document, visit } from 'yaml';
import { isTestFile } from '../files/kinds.ts';
import { MAX_INPUT_BYTES, normalizeText } from '../input/encoding.ts';
import { Refusal } from '../refusal.ts';
import { counted, paragraphs } from '../text.ts';
import { readExitCriteria, readRequirements } from './import/criteria.ts';
import { type PlannedFile, readFiles } from './import/files.ts';
import { planTitle, taskIds, taskTitle } from './import/names.ts';
import { readNotes } from './import/notes.ts';
import { type Group, groupFiles, limitLinks, phaseOf } from './import/order.ts';
import { IMPLEMENTATION, isFileSection, openFence, outline, Reading, textOf } from './import/outline.ts';
import { isDocument } from './import/subjects.ts';
import { NO_COMMAND, type Task, type TaskType } from './plan.ts';

const MAX_WARNINGS = 50;

/** By its look, so that a Paceline plan with a fault in its YAML is still told about that fault. */
function isPacelinePlan(text: string): boolean {
  const [opening = ''] = normalizeText(text).trimStart().split('\n---', 1);
  return opening.startsWith('---') && /\btasks["']? *:/.test(opening);
}

/** Whether the text is a plan of this kind. False for a Paceline plan and for any other document. */
export function isImportable(text: string): boolean {
  return !isPacelinePlan(text) && outline(text).some(isFileSection);
}

function requireSize(text: string, what: string): void {
  if (Buffer.byteLength(text) <= MAX_INPUT_BYTES) return;
  throw new Refusal(`Line 1: ${what} is past the limit of 2 MB. Split it into several plans.`);
}

function startReading(text: string): Reading {
  requireSize(text, 'the plan');
  if (isPacelinePlan(text)) throw new Refusal('Line 1: this is a Paceline plan already. Submit it as it is.');
  const reading = new Reading(outline(text));
  const fence = openFence(reading.sections);
  if (fence !== undefined) {
    throw new Refusal(
      `Line ${fence}: this code block is never closed. Close it, or an earlier one that lacks its fence.`,
    );
  }
  if (!reading.sections.some(isFileSection)) {
    const line = reading.chapter(IMPLEMENTATION)[0]?.heading.line ?? 1;
    throw new Refusal(
      `Line ${line}: there is no "### path [edit]" or "### path [create]" under "## Implementation Plan". Add one for each file, or give the document to the planner.`,
    );
  }
  return reading;
}

function instructions({ path, action, rows }: PlannedFile): string {
  if (rows.length > 0) return textOf(rows);
  if (action === 'delete') return `Delete ${path}.`;
  return `The plan says to ${action} ${path}, and not how. Work that out from the requirements and the notes.`;
}

/** A task that changes nothing cannot merge, so the exit criteria go to the latest one that no other needs. */
function finalGroup(groups: readonly Group[]): Group | undefined {
  const needed = new Set(groups.flatMap(({ after }) => after));
  const ends = groups.filter(({ lead }) => !needed.has(lead));
  return ends.sort((a, b) => (phaseOf(a.lead) ?? 0) - (phaseOf(b.lead) ?? 0)).at(-1) ?? groups.at(-1);
}

function typeOf({ lead, files }: Group, isFinal: boolean, usual: TaskType): TaskType {
  // A feat's or a fix's check must fail before the task, and without a new test the whole suite may pass.
  if (isFinal && !files.some(({ path, action }) => isTestFile(path) && action !== 'delete')) return 'chore';
  if (lead.action === 'delete') return 'chore';
  if (isTestFile(lead.path)) return 'test';
  return isDocument(lead.path) ? 'docs' : usual;
}

function frontMatter(fields: object): string {
  const document = new Document(fields, { aliasDuplicateObjects: false });
  visit(document, {
    Pair(_, pair) {
      if (/^(files|after|covers)$/.test(String(pair.key))) Object.assign(pair.value as object, { flow: true });
    },
  });
  return `---\n${document.toString({ lineWidth: 0, blockQuote: 'literal', flowCollectionPadding: false })}---`;
}

/** The same plan as Paceline's Markdown with YAML front matter. Throws a Refusal that names the cause and the line. */
export function importPlan(text: string): { source: string; warnings: string[] } {
  const reading = startReading(text);
  const groups = groupFiles(reading, readFiles(reading));
  const requirements = readRequirements(reading);
  const covers = Object.keys(requirements);
  limitLinks(
    covers.length * groups.length,
    reading.sections.find(({ name }) => name === 'requirements')?.heading.line ?? 1,
  );
  const exit = readExitCriteria(reading);
  const heading = reading.sections.find(({ level, chapter }) => level === 1 && !chapter);
  if (heading) reading.take([heading.heading]);
  const usual = /^bug\b/.test(heading?.name ?? '') || reading.chapter('error analysis').length > 0 ? 'fix' : 'feat';

  const final = finalGroup(groups);
  const others = groups.filter((group) => group !== final);
  const ids = taskIds(groups.map(({ lead }) => lead));
  const idOf = (file: PlannedFile): string => ids.get(file) ?? '';
  const taskOf = (group: Group): Partial<Task> => {
    const isFinal = group === final;
    const after = (isFinal ? others.map(({ lead }) => lead) : group.after).map(idOf);
    return {
      id: idOf(group.lead),
      title: taskTitle(group.lead),
      type: typeOf(group, isFinal, usual),
      files: group.files.map(({ path }) => path),
      ...(after.length > 0 && { after }),
      ...(covers.length > 0 && { covers }),
      do: group.files.map(instructions).join('\n\n'),
      ...(isFinal ? exit : { check: NO_COMMAND }),
    };
  };
  const tasks = [...others, ...(final ? [final] : [])].map(taskOf);
  const source = `${paragraphs(frontMatter({ title: planTitle(heading), requirements, tasks }), readNotes(reading))}\n`;
  requireSize(source, 'once imported, the plan');

  const { warnings } = reading;
  const more = warnings.splice(MAX_WARNINGS).length;
  if (more > 0) warnings.push(`And ${counted(more, 'more warning')}.`);
  return { source, warnings };
}
