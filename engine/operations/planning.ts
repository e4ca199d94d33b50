import { objectOf, type Schema } from '../input/schema.ts';
import { advance, type News } from '../planning/advance.ts';
import { beginPlanning, chooseDesign, hear } from '../planning/begin.ts';
import { briefOf } from '../planning/briefs.ts';
import { repositoryContext } from '../planning/context.ts';
import { SIDES } from '../planning/debate.ts';
import { requireJob } from '../planning/desk.ts';
import { type Options, type Report, SCALES, type Scores, type Side } from '../planning/events.ts';
import { type Draft, giveUp, handInArgument, handInCritique, handInDraft, type Worker } from '../planning/hand-in.ts';
import { PENALTIES, WEIGHTS } from '../planning/verdict.ts';
import { isUnattended } from '../process/environment.ts';
import { recipeGoal, requireRecipe } from '../recipes/goal.ts';
import { listRecipes } from '../recipes/shelf.ts';
import { explain, Misuse, Refusal } from '../refusal.ts';
import { lines } from '../text.ts';
import { type Call, define, flag } from './operation.ts';
import { done } from './tracker-access.ts';

const STRING: Schema = { type: 'string' };
const PROSE: Schema = { type: 'string', minLength: 1, maxLength: 2000 };
const listOf = (items: Schema, maxItems?: number): Schema => ({ type: 'array', items, ...(maxItems && { maxItems }) });
const IDS = listOf(STRING);
const MARKS: Schema = { type: 'object', additionalProperties: { type: 'integer', minimum: 1, maximum: 5 } };

const worker = async (call: Call, job: string): Promise<Worker> => ({
  project: await call.project(),
  job,
  caller: call.caller,
});

type Flags = Partial<Record<'quick' | 'thorough' | 'debate' | 'decide', boolean>>;

export const planBegin = define<Flags & { goal?: string; recipe?: string; choose?: Side }>({
  name: 'plan',
  description: 'Begin or resume planning',
  input: objectOf({
    goal: { type: 'string', maxLength: 100_000 },
    recipe: { type: 'string', description: 'Plan this recipe. The goal is its key=value pairs, then any more words' },
    quick: flag('No questions and no critic'),
    thorough: flag('Every lens, whatever the size'),
    debate: flag('Have two designs compete first'),
    decide: flag("Take the planner's recommendations without asking"),
    choose: { type: 'string', enum: SIDES, description: 'Overrule the debate. The goal is the reason' },
  }),
  positionals: ['goal'],
  personOnly: ({ choose }) => choose && 'overrule a debate',
  async run(call, { goal = '', recipe, quick, thorough, debate, decide, choose }) {
    if (quick && (thorough || debate))
      throw new Misuse(`Give --quick or --${thorough ? 'thorough' : 'debate'}, not both.`);
    if (choose && recipe !== undefined) throw new Misuse('Give --choose or --recipe, not both.');
    const project = await call.project();
    if (choose) return done(await chooseDesign(project, choose, goal));
    const options: Options = {
      ...((quick || thorough) && { depth: quick ? 'quick' : 'thorough' }),
      ...(debate && { debate }),
      ...((decide || isUnattended() || /(^|[.,;:(-]\s*)just decide[.!)]*(\s*$|[.,;:])/i.test(goal)) && {
        decide: true,
      }),
    };
    if (recipe !== undefined) {
      const found = requireRecipe(listRecipes(project.repo.checkout), recipe);
      const begun = await beginPlanning(project, recipeGoal(found, goal), options);
      return done(lines(begun, `The planner gets the recipe ${found.name}.`, found.warning));
    }
    return done(
      await beginPlanning(project, goal, options, call.actor === 'person' ? project.repo.checkout : undefined),
    );
  },
});

export const planNext = define<News & { say?: string }>({
  name: 'plan_next',
  description: "Get planning's next agents or questions",
  input: objectOf({ say: { type: 'string', maxLength: 100_000 }, answers: IDS, ended: { type: 'boolean' } }),
  mirrors: 5,
  async run(call, { say, ...news }) {
    if (call.caller?.agent) throw new Refusal('Only the main thread runs planning. End your turn.');
    const project = await call.project();
    const go = async (): Promise<object> => {
      if (say?.trim()) await hear(project, say.trim());
      return advance(project, news);
    };
    return done(
      JSON.stringify(
        await go().catch((error) => ({ dispatch: [], tell: explain(error), next: 'Tell the user, and stop.' })),
      ),
    );
  },
});

export const planContext = define<{ job?: string; goal?: string }>({
  name: 'plan_context',
  description: "Get a planning job's brief, or the repository's facts for a goal",
  input: objectOf({ job: STRING, goal: STRING }),
  async run(call, { job: id, goal = '' }) {
    const project = await call.project();
    if (id === undefined) return done(await repositoryContext(project, goal.slice(0, 10_000)));
    const { planning, job } = requireJob(project, id, call.caller);
    return done(await briefOf(project, planning, job));
  },
});

export const planDraft = define<Draft & { job: string; cannot?: string }>({
  name: 'plan_draft',
  description: 'Hand in a whole plan, or edits to the draft',
  input: objectOf(
    {
      job: STRING,
      size: { type: 'string', enum: SCALES },
      plan: STRING,
      edits: listOf(objectOf({ old: { type: 'string', minLength: 1 }, new: STRING }, ['old', 'new'])),
      questions: listOf(
        objectOf({ question: PROSE, recommendation: PROSE, file: STRING }, ['question', 'recommendation', 'file']),
        4,
      ),
      fixed: IDS,
      rebutted: listOf(objectOf({ id: STRING, reason: PROSE }, ['id', 'reason'])),
      note: PROSE,
      cannot: PROSE,
    },
    ['job'],
  ),
  async run(call, { job, cannot, ...draft }) {
    if (!cannot) return handInDraft(await worker(call, job), draft);
    await giveUp(await worker(call, job), cannot);
    return done('The user will be told. End your turn.');
  },
});

export const planCritique = define<Partial<Report> & Pick<Report, 'findings'> & { job: string }>({
  name: 'plan_critique',
  description: 'Report findings on the draft, and rule on earlier ones',
  input: objectOf(
    {
      job: STRING,
      findings: listOf(
        objectOf(
          {
            lens: { type: 'string', enum: Object.keys(WEIGHTS) },
            severity: { type: 'string', enum: Object.keys(PENALTIES) },
            task: STRING,
            file: STRING,
            problem: PROSE,
            remedy: PROSE,
          },
          ['lens', 'severity', 'problem', 'remedy'],
        ),
        8,
      ),
      verified: IDS,
      standing: IDS,
    },
    ['job', 'findings'],
  ),
  async run(call, { job, findings, verified = [], standing = [] }) {
    await handInCritique(await worker(call, job), { findings, verified, standing });
    return done('Recorded. End your turn.');
  },
});

export const planDebate = define<{ job: string; text: string; scores?: Scores }>({
  name: 'plan_debate',
  description: 'Hand in your part of a debate',
  input: objectOf(
    { job: STRING, text: { ...PROSE, maxLength: 8000 }, scores: objectOf({ A: MARKS, B: MARKS }, ['A', 'B']) },
    ['job', 'text'],
  ),
  async run(call, { job, text, scores }) {
    await handInArgument(await worker(call, job), text, scores);
    return done('Recorded. End your turn.');
  },
});
