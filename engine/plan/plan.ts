import { AGENT, type AgentName, MODEL } from '../config/money.ts';
import { objectOf, type Schema } from '../input/schema.ts';

const TASK_TYPES = ['feat', 'fix', 'refactor', 'docs', 'test', 'chore'] as const;
export type TaskType = (typeof TASK_TYPES)[number];

/** The tool calls that a task of each size should take. The scheduler uses them as its estimate of time. */
export const TOOL_CALLS = { XS: 30, S: 50, M: 80 } as const;
export type Size = keyof typeof TOOL_CALLS;

export const SOURCE_FILES: Record<Size, number> = { XS: 1, S: 1, M: 3 };

export const MAX_TASKS = 2000;
/** The characters of a plan's notes that reach an executor. */
export const MAX_NOTES = 12_000;
export const NO_COMMAND = 'none';

export interface Task {
  id: string;
  title: string;
  type: TaskType;
  size: Size;
  files: string[];
  after: string[];
  covers: string[];
  do: string;
  accept: string[];
  check: string;
  /** The number of an issue that exists already, and is to be this task's. */
  issue?: number;
  /** Why it is left out of this sprint, if it is. */
  defer?: string;
  /** Its own executor, in place of the run's. */
  agent?: AgentName;
  model?: string;
  /** The gates whose findings are what it is meant to do. */
  intends?: string[];
  /** Only on a task that the engine adds: the commit of the target that it brings into the sprint. */
  merges?: string;
}

/** What planning settled, under the headings that people and executors see. `later` holds an epic's other sprints. */
const GROUNDS = {
  decisions: 'Decided',
  assumptions: 'Assumed',
  out_of_scope: 'Out of scope',
  later: 'Left for later sprints',
} as const;
export type Grounds = Partial<Record<keyof typeof GROUNDS, string[]>>;

export function groundsOf(plan: Grounds): { key: keyof Grounds; heading: string; items: string[] }[] {
  return (Object.keys(GROUNDS) as (keyof Grounds)[]).flatMap((key) => {
    const items = plan[key] ?? [];
    return items.length > 0 ? [{ key, heading: GROUNDS[key], items }] : [];
  });
}

export interface Plan extends Grounds {
  title: string;
  requirements: Record<string, string>;
  /** The number of a milestone that exists already, and is to be the sprint's. */
  milestone?: number;
  tasks: Task[];
  /** The Markdown below the front matter. */
  notes: string;
}

export type Severity = 'error' | 'warning' | 'note';

export interface Finding {
  rule: string;
  severity: Severity;
  message: string;
  task?: string;
  line?: number;
}

const text: Schema = { type: 'string', minLength: 1 };
const title: Schema = { ...text, maxLength: 200 };
const number: Schema = { type: 'integer', minimum: 1 };
const list: Schema = { type: 'array', items: text, default: [] };

const task: Schema = objectOf(
  {
    id: { ...text, maxLength: 64 },
    title,
    type: { type: 'string', enum: TASK_TYPES, default: 'feat' },
    size: { type: 'string', enum: Object.keys(TOOL_CALLS), default: 'S' },
    files: { type: 'array', items: { ...text, maxLength: 500 }, minItems: 1 },
    after: list,
    covers: list,
    do: text,
    accept: list,
    check: text,
    issue: number,
    defer: text,
    intends: list,
    agent: AGENT,
    model: MODEL,
  },
  ['id', 'title', 'files', 'do', 'check'],
);

export const PLAN_SCHEMA: Schema = objectOf(
  {
    title,
    requirements: { type: 'object', additionalProperties: text, default: {} },
    milestone: number,
    ...Object.fromEntries(Object.keys(GROUNDS).map((key) => [key, list])),
    tasks: { type: 'array', items: task, minItems: 1 },
  },
  ['title', 'tasks'],
);
