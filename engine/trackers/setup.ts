import fs from 'node:fs';
import path from 'node:path';
import { parseDocument } from 'yaml';
import { DEFAULTS, type TrackerConfig } from '../config/config.ts';
import { PROJECT_CONFIG } from '../config/load.ts';
import { type Address, listRemotes, parseRemote, type Remote, remoteFor, withoutSecrets } from '../git/remotes.ts';
import { decode } from '../input/encoding.ts';
import { readJson, writeJson, writeText } from '../journal/atomic-file.ts';
import type { Project } from '../project.ts';
import { findCredentials, type Service, siteHost } from './credentials.ts';
import { LABELS } from './labels.ts';
import { openTracker } from './open.ts';

export interface Candidate extends Remote, Address {
  /** The service whose token is for this host, or that the host's name suggests. */
  kind?: Service;
}

const memoFile = ({ stateDir }: Project): string => path.join(stateDir, 'remote.json');

export async function findCandidates(project: Project): Promise<Candidate[]> {
  const hosts = new Map<string, Service>();
  for (const service of ['github', 'gitea'] as const) {
    const credentials = await findCredentials(service);
    if (credentials) hosts.set(siteHost(credentials.url), service);
  }
  return (await listRemotes(project.repo)).flatMap((remote) => {
    const address = parseRemote(remote.url);
    const guess = /github|\.ghe\.com$/.test(address?.host ?? '')
      ? 'github'
      : /gitea|forgejo|codeberg/.test(address?.host ?? '')
        ? 'gitea'
        : undefined;
    return address ? [{ ...remote, ...address, kind: hosts.get(address.host) ?? guess }] : [];
  });
}

/** Changes two keys, and keeps the rest of the file with its comments. */
async function writeConfig(file: string, { kind, repo }: TrackerConfig): Promise<void> {
  const text = fs.existsSync(file) ? decode(fs.readFileSync(file), file).text : '';
  const document = parseDocument(text, { schema: 'failsafe', customTags: ['null'] });
  if (document.has('tracker') && !document.get('tracker')) document.delete('tracker');
  document.setIn(['tracker', 'kind'], kind);
  document.setIn(['tracker', 'repo'], repo);
  await writeText(file, document.toString({ lineWidth: 0 }));
}

/** Checks the token, makes the labels and names the tracker in the config. Returns the labels that it made. */
export async function connect(
  project: Project,
  kind: Service,
  { name, url, repo }: Candidate,
  current = DEFAULTS.tracker,
): Promise<string[]> {
  const config = { ...current, kind, repo };
  const tracker = await openTracker(project, config, 120);
  await tracker.requireWriteAccess();
  const created = await tracker.ensureLabels(LABELS);
  await writeConfig(path.join(project.repo.checkout, PROJECT_CONFIG), config);
  await writeJson(memoFile(project), { repo, name, url: withoutSecrets(url) });
  return created;
}

/** A warning, if the remotes no longer lead to the tracker's repository, or not as they did at set-up. */
export async function remoteDrift(project: Project, { kind, repo = '' }: TrackerConfig): Promise<string | undefined> {
  if (kind === 'local') return undefined;
  const remotes = await listRemotes(project.repo);
  const memo = await readJson<Remote & { repo: string }>(memoFile(project)).catch(() => undefined);
  const now = remotes.find(({ name }) => name === memo?.name) ?? remoteFor(remotes, repo) ?? remotes[0];
  const isSame = (a: string, b: string): boolean => JSON.stringify(parseRemote(a)) === JSON.stringify(parseRemote(b));
  if (!now || (remoteFor(remotes, repo) && (memo?.repo !== repo || isSame(memo.url, now.url)))) return undefined;
  return `Warning: the remote has changed. ${now.name} is ${withoutSecrets(now.url)}, and the tracker is still ${repo}. Check with \`/sprint-setup\`.`;
}
