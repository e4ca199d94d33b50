// What several checks need. Each part is read once, and one that is broken leaves the others readable.
import type { Config } from '../config/config.ts';
import type { Commands } from '../config/detect.ts';
import { loadConfig } from '../config/load.ts';
import { tryGit } from '../git/git.ts';
import type { Project } from '../project.ts';
import { commandsAt } from '../sprint/base.ts';
import { openSprint, type Sprints } from '../sprint/sprints.ts';
import type { Sprint } from '../sprint/state.ts';

export interface Subject {
  project?: Project;
  sprints?: Sprints;
  /** The open one. */
  sprint?: Sprint;
  /** The folder whose config counts. */
  checkout: string;
  config?: Config;
  warnings: string[];
  detected?: Commands;
  /** Why a part is absent. */
  errors: Partial<Record<'project' | 'sprints' | 'config' | 'detected', unknown>>;
}

/** Each fold reads other parts of a line, so each may be the one to find it damaged. */
function readJournal(project: Project): Sprints {
  project.plannings.read();
  project.ledger.read();
  return project.journal.read();
}

async function detect({ repo }: Project): Promise<Commands> {
  const { code, stdout } = await tryGit(repo.checkout, ['rev-parse', '--quiet', '--verify', 'HEAD^{commit}']);
  return code === 0 ? commandsAt(repo, stdout.trim()) : {};
}

export async function readSubject(open: () => Promise<Project>): Promise<Subject> {
  const errors: Subject['errors'] = {};
  async function read<T>(part: keyof Subject['errors'], work: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      errors[part] = error;
      return undefined;
    }
  }
  const project = await read('project', open);
  const sprints = project && (await read('sprints', () => readJournal(project)));
  const sprint = sprints && openSprint(sprints);
  const checkout = (sprint ? project?.checkoutOf(sprint) : project?.repo.checkout) ?? process.cwd();
  const loaded = await read('config', () => (project && sprints ? project.config(sprint) : loadConfig(checkout)));
  const detected = sprint?.detected ?? (project && (await read('detected', () => detect(project))));
  return { project, sprints, sprint, checkout, warnings: [], ...loaded, detected, errors };
}
