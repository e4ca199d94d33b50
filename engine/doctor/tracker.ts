import type { TrackerConfig } from '../config/config.ts';
import type { Project } from '../project.ts';
import { findCredentials, noCredentials } from '../trackers/credentials.ts';
import { openTracker, trackerConfig } from '../trackers/open.ts';
import { remoteDrift } from '../trackers/setup.ts';
import { collect, TrackerError } from '../trackers/tracker.ts';
import { type Problem, problemFrom, type Result, refusalOf, skipped } from './check.ts';
import type { Subject } from './subject.ts';

const SECONDS = 10;

/** An outage passes and loses nothing, so it is a warning. A refusal lasts until someone acts. */
function troubleOf(error: unknown): Problem {
  const status = error instanceof TrackerError ? error.status : 0;
  if (status === 401 || status === 403) return problemFrom(error, 'token-refused');
  const isOutage = status === 0 || status === 429 || status >= 500;
  return isOutage ? problemFrom(error, 'tracker-unreachable', 'warning') : problemFrom(error, 'tracker-refused');
}

async function checkLocal(project: Project, config: TrackerConfig): Promise<Result> {
  const tracker = await openTracker(project, config);
  const reading = Promise.all([tracker.listMilestones(), tracker.listLabels(), collect(tracker.issues())]);
  return { summary: 'built in', problems: await refusalOf(reading, 'tracker-damaged') };
}

async function checkOne(project: Project, config: TrackerConfig): Promise<Result> {
  const { kind, repo } = config;
  if (kind === 'local') return checkLocal(project, config);
  const drift = await remoteDrift(project, config);
  const problems: Problem[] = [];
  if (drift) {
    const message = `The git remotes no longer lead to ${repo} as they did.`;
    problems.push({ rule: 'remote-changed', severity: 'warning', message, fix: 'Check with `/sprint-setup`.' });
  }
  const summary = `${repo} on ${kind}`;
  const credentials = await findCredentials(kind).catch((error: Error) => error);
  if (!credentials)
    return { summary, problems: [...problems, problemFrom(noCredentials(kind), 'no-token', 'warning')] };
  if (credentials instanceof Error)
    return { summary, problems: [...problems, problemFrom(credentials, 'token-invalid')] };

  const { origin } = new URL(credentials.url);
  const deadline = AbortSignal.timeout(SECONDS * 1000);
  try {
    await (await openTracker(project, config, 0, AbortSignal.any([project.signal, deadline]))).requireWriteAccess();
  } catch (error) {
    const silence = `${origin} did not answer within ${SECONDS} s. Check the address and the network.`;
    problems.push(troubleOf(deadline.aborted ? new TrackerError(silence) : error));
  }
  return { summary: `${repo} at ${origin}, with the token from ${credentials.source}`, problems };
}

/** An open sprint stays in the tracker that it began in, so there may be two. */
export async function checkTracker({ project, sprint, config }: Subject): Promise<Result> {
  if (!project) return skipped('a repository');
  const inUse = [sprint && trackerConfig(project, sprint), config?.tracker].flatMap((each) => each ?? []);
  const distinct = new Map(inUse.map((each) => [each.kind === 'local' ? '' : `${each.kind} ${each.repo}`, each]));
  if (distinct.size === 0) return skipped('the config');
  const results = await Promise.all([...distinct.values()].map((each) => checkOne(project, each)));
  return {
    summary: results.map(({ summary }) => summary).join('; after this sprint, '),
    problems: results.flatMap(({ problems = [] }) => problems),
  };
}
