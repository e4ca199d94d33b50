import path from 'node:path';
import { DEFAULTS, type TrackerConfig } from '../config/config.ts';
import { loadConfig } from '../config/load.ts';
import { listRemotes, remoteFor } from '../git/remotes.ts';
import type { Project } from '../project.ts';
import type { Sprint } from '../sprint/state.ts';
import { findCredentials, noCredentials } from './credentials.ts';
import { GiteaTracker } from './gitea/tracker.ts';
import { pacer } from './github/pace.ts';
import { GitHubTracker } from './github/tracker.ts';
import { GitHubWiki } from './github/wiki.ts';
import { LocalTracker } from './local.ts';
import type { Tracker, Wiki } from './tracker.ts';

/** A sprint stays in the tracker that it was opened in, and can be ended whatever has become of the config. */
export function trackerConfig(project: Project, sprint = project.findSprint()): TrackerConfig {
  if (!sprint) return loadConfig(project.repo.checkout).config.tracker;
  const pinned = sprint.tracker ?? { kind: 'local', pulls: 'sprint' };
  try {
    return { ...project.settings(sprint).config.tracker, ...pinned };
  } catch {
    return { ...DEFAULTS.tracker, ...pinned };
  }
}

export const isRemote = (sprint: Sprint): boolean => sprint.tracker !== undefined;

export async function openTracker(
  project: Project,
  config = trackerConfig(project),
  patienceSeconds = 0,
  signal = project.signal,
): Promise<Tracker> {
  const { kind, repo = '', wiki, pace } = config;
  if (kind === 'local') return new LocalTracker(path.join(project.stateDir, 'tracker'));
  const credentials = await findCredentials(kind);
  if (!credentials) throw noCredentials(kind);
  const connection = { ...credentials, repo, patienceSeconds, signal, report: project.report };
  if (kind === 'gitea') return new GiteaTracker(connection, wiki);
  const openWiki = async (site: string): Promise<Wiki | undefined> => {
    const remote = remoteFor(await listRemotes(project.repo), repo);
    return remote && GitHubWiki.open(project.repo, remote.url, site);
  };
  return new GitHubTracker(
    connection,
    pacer(path.join(project.stateDir, 'github-writes.json'), pace, connection),
    wiki ? openWiki : undefined,
  );
}
