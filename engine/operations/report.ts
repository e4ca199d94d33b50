import os from 'node:os';
import path from 'node:path';
import { objectOf } from '../input/schema.ts';
import { Misuse, Refusal } from '../refusal.ts';
import { compileReport } from '../report/compile.ts';
import { saveReport } from '../report/file.ts';
import { FORMATS, type Format, formatOf, render } from '../report/formats.ts';
import { openSprint, type Sprints } from '../sprint/sprints.ts';
import type { Sprint } from '../sprint/state.ts';
import { clip, listed, paragraphs } from '../text.ts';
import { define } from './operation.ts';

const NONE = 'There is no sprint to report on yet.';
/** All that a slash command shows is given to the model too. */
const MOST_IN_CONVERSATION = 9000;

function chosen(sprints: Sprints, number: string | undefined): Sprint | undefined {
  if (number === undefined) return openSprint(sprints) ?? sprints.latest();
  const sprint = sprints.get(Number(number));
  if (sprint || !sprints.latest()) return sprint;
  const known = listed(sprints.keys().reverse().map(String), 30);
  throw new Refusal(`There is no sprint ${clip(number, 20)}. This repository has ${known}.`);
}

/** A slash command has no shell to expand `~`, and no folder of its own. */
function placeOf(output: string, from: string): string {
  return /^~[/\\]/.test(output) ? path.join(os.homedir(), output.slice(2)) : path.resolve(from, output);
}

function shortened(markdown: string): string {
  if (markdown.length <= MOST_IN_CONVERSATION) return markdown;
  const start = markdown.slice(0, markdown.lastIndexOf('\n', MOST_IN_CONVERSATION)).trimEnd();
  return paragraphs(start, 'The rest is left out here. For all of it, add `--output report.html`.');
}

export const report = define<{ sprint?: string; format?: Format; output?: string }>({
  name: 'report',
  description: 'Report on the open or the last sprint, or the one with this number',
  input: objectOf({
    sprint: { type: 'string', pattern: '^\\d+$', description: "a sprint's number" },
    format: {
      type: 'string',
      enum: FORMATS,
      description: "markdown, json or html. By default what the output's name ends in, or else markdown",
    },
    output: { type: 'string', minLength: 1, description: 'The file to write. It replaces only an earlier report' },
  }),
  positionals: ['sprint'],
  mirrors: false,
  async run(call, { sprint: number, output, format = formatOf(output) }) {
    const isTyped = call.session !== undefined;
    if (isTyped && !output && format !== 'markdown')
      throw new Misuse(`That format is for a file. Add \`--output report.${format}\`.`);
    const project = await call.project();
    const sprints = project.journal.read();
    const sprint = chosen(sprints, number);
    const compiled = compileReport(sprint, sprints, project.stories(), new Date());
    const data = { ...compiled };
    if (!sprint) return { ok: true, text: format === 'json' && !output ? render(compiled, format) : NONE, data };
    const text = render(compiled, format);
    if (!output) return { ok: true, text: isTyped ? shortened(text) : text, data };
    const file = placeOf(output, isTyped ? project.repo.checkout : process.cwd());
    await saveReport(file, text);
    return {
      ok: true,
      text: `Wrote the report on sprint ${sprint.number} to ${file}`,
      data: { ...data, output: file },
    };
  },
});
