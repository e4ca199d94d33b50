import { objectOf, type Schema } from '../input/schema.ts';
import type { Project } from '../project.ts';
import { Refusal } from '../refusal.ts';
import { LENSES, type ReviewerReport, WEIGHTS } from '../review/events.ts';
import { reviewerBrief, takeReport } from '../review/reader.ts';
import type { Sprint } from '../sprint/state.ts';
import { type Call, define } from './operation.ts';
import { done } from './tracker-access.ts';

const TEXT: Schema = { type: 'string', minLength: 1, maxLength: 2000 };
const LIST: Schema = { type: 'array', items: TEXT };

/** Nobody reviews their own work, where Claude Code has said who is calling. */
async function reviewed({ caller, project: open }: Call): Promise<[Project, Sprint]> {
  if (caller && caller.role !== 'paceline:reviewer')
    throw new Refusal('Only the agent paceline:reviewer does this. See the result with sprint_status.');
  const project = await open();
  return [project, project.sprint()];
}

export const reviewBrief = define<Record<string, never>>({
  name: 'review_brief',
  description: 'Get the sprint to review',
  input: objectOf({}),
  run: async (call) => done(await reviewerBrief(...(await reviewed(call)))),
});

export const reviewReport = define<Partial<ReviewerReport> & Pick<ReviewerReport, 'summary' | 'findings'>>({
  name: 'review_report',
  description: 'Hand in your review',
  input: objectOf(
    {
      summary: TEXT,
      findings: {
        type: 'array',
        maxItems: 30,
        items: objectOf(
          {
            severity: { type: 'string', enum: WEIGHTS },
            lens: { type: 'string', enum: LENSES },
            file: TEXT,
            line: { type: 'integer', minimum: 1 },
            problem: TEXT,
            remedy: TEXT,
            title: { ...TEXT, maxLength: 100 },
            files: LIST,
            check: TEXT,
            requirement: TEXT,
          },
          ['severity', 'lens', 'file', 'line', 'problem', 'remedy'],
        ),
      },
      met: LIST,
      mended: LIST,
    },
    ['summary', 'findings'],
  ),
  async run(call, { summary, findings, met = [], mended = [] }) {
    await takeReport(...(await reviewed(call)), { summary, findings, met, mended });
    return done('Recorded. End your turn.');
  },
});
