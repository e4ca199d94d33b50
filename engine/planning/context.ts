// What a planner needs to know of the repository, in one answer.
import { loadConfig } from '../config/load.ts';
import { resolveTerms } from '../config/terms.ts';
import { isSourceFile, isTestFile } from '../files/kinds.ts';
import { listBlobs, readFile, recentSubjects } from '../git/trees.ts';
import { learnHistory } from '../history/history.ts';
import { lessonsText, searchLessons } from '../lessons/search.ts';
import type { Project } from '../project.ts';
import { planningCommit } from '../sprint/base.ts';
import { startingPoint } from '../sprint/submit.ts';
import { trendsOf, trendsText } from '../story/trends.ts';
import { clip, fenced, lines, listed, paragraphs, section } from '../text.ts';
import { overview, unfolded } from '../views/overview.ts';
import { listSources, sourceLine } from './sources.ts';

const CONVENTIONS = [
  'AGENTS.md',
  'CLAUDE.md',
  '.claude/CLAUDE.md',
  'CONVENTIONS.md',
  'CONTRIBUTING.md',
  '.github/CONTRIBUTING.md',
];
const MANIFEST =
  /(^|\/)(package\.json|tsconfig\.json|Cargo\.toml|go\.mod|pyproject\.toml|Gemfile|pom\.xml|Makefile|Dockerfile)$/;
const FEW_FILES = 60;

/** "a (3), b (1)": the commonest first. */
function tallied(names: readonly string[], most: number): string {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return listed(
    [...counts].sort(([, a], [, b]) => b - a).map(([name, count]) => `${name} (${count})`),
    most,
  );
}

function layout(files: readonly string[]): string {
  if (files.length <= FEW_FILES) return files.join(' ');
  const folders = files.filter((file) => file.includes('/')).map((file) => /^([^/]+\/){1,2}/.exec(file)?.[0] ?? '');
  return lines(
    `At the root: ${listed(
      files.filter((file) => !file.includes('/')),
      30,
    )}`,
    `Folders, with their number of files: ${tallied(folders, 40)}`,
    `Tests are named like ${listed(files.filter((file) => isTestFile(file) && /test|spec/.test(file.replace(/.*\//, ''))).slice(0, 3)) || 'nothing yet'}`,
  );
}

function packages(manifest: string): string | undefined {
  try {
    const { type = 'commonjs', scripts = {}, dependencies = {}, devDependencies = {} } = JSON.parse(manifest);
    const names = (all: object): string => listed(Object.keys(all), 25) || 'none';
    return lines(
      `package.json: ${type}. Dependencies: ${names(dependencies)}. For development: ${names(devDependencies)}.`,
      `Its scripts: ${clip(JSON.stringify(scripts), 700)}`,
    );
  } catch {
    return undefined;
  }
}

async function commandsLine(project: Project): Promise<string> {
  const sprint = project.findSprint();
  const { setup, build, test } = sprint
    ? project.settings(sprint).terms
    : resolveTerms(loadConfig(project.repo.checkout).config, (await startingPoint(project)).detected);
  return `Set-up command: ${setup ?? 'none'}. Build command: ${build ?? 'none'}. Test command: ${test ?? 'none found'}.`;
}

/** The commands and the layout, which is all that a critic needs. */
export async function repositoryFacts(project: Project): Promise<{ text: string; commit: string; files: string[] }> {
  const commands = await commandsLine(project);
  const commit = (await planningCommit(project)) ?? 'HEAD';
  const files = (await listBlobs(project.repo, commit)).map(({ file }) => file);
  const endings = files.filter(isSourceFile).map((file) => file.slice(file.lastIndexOf('.')));
  const text = paragraphs(
    section(
      'Stack',
      lines(
        `Source files: ${tallied(endings, 5) || 'none'}. Manifests: ${
          listed(
            files.filter((file) => MANIFEST.test(file)),
            8,
          ) || 'none'
        }.`,
        packages(await readFile(project.repo, commit, 'package.json')),
        commands,
      ),
    ),
    section(`Layout of ${project.repo.checkout}`, layout(files)),
  );
  return { text, commit, files };
}

function openSprint(project: Project): string {
  const sprint = project.findSprint();
  if (!sprint) return 'None is open.';
  return lines(
    unfolded(overview(project, project.standing(sprint))),
    sprint.lastMerge &&
      `Merged work is not in the checkout that you can read. It is on ${sprint.branch}, and the layout above includes it.`,
  );
}

export async function repositoryContext(project: Project, goal: string): Promise<string> {
  const { repo } = project;
  const { text, commit, files } = await repositoryFacts(project);
  const likely = await learnHistory(repo, commit).then(
    (history) => history.likelyFiles(goal, 8),
    () => [],
  );
  const { lessons } = await searchLessons(project, { text: goal, files: likely }, 4);
  const [conventions, ...others] = CONVENTIONS.filter((name) => files.includes(name));
  return paragraphs(
    text,
    section('Recent commit subjects', lines(...(await recentSubjects(repo, commit)))),
    section('Files that names and history link to the goal: a guess, and seldom all', likely.join(' ')),
    section(
      `Conventions, from ${conventions}${others.length > 0 ? ` (see also ${listed(others)})` : ''}`,
      conventions && fenced(clip((await readFile(repo, commit, conventions)).trim(), 4000)),
    ),
    section('Proposals and plans on disk', lines(...listSources(repo.checkout).map(sourceLine))),
    section('Lessons', lessonsText(lessons)),
    section('How tasks have gone here', trendsText(trendsOf([...project.stories().values()]))),
    section('Sprint', openSprint(project)),
  );
}
