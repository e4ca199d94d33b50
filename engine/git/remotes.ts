import { Refusal } from '../refusal.ts';
import { clip } from '../text.ts';
import { ref } from './branches.ts';
import { git, tryGit } from './git.ts';
import type { Repository } from './repository.ts';

export interface Remote {
  name: string;
  url: string;
}

export interface Address {
  host: string;
  /** `owner/name`: the last two steps of the path, since a service may live under a sub-path. */
  repo: string;
}

const SECONDS = 300;

export const withoutSecrets = (text: string): string => text.replace(/(https?:\/\/)[^/\s]*@/g, '$1');

/** Undefined for a remote that is a folder. */
export function parseRemote(url: string): Address | undefined {
  const [, host, path] =
    /^(?:https?|ssh|git|git\+ssh):\/\/(?:[^/]*@)?(\[[^\]]*\]|[^/:]+)(?::\d*)?(\/.*)$/i.exec(url) ??
    /^(?:[^/@]*@)?([^/:\\]{2,}):(?!\/\/)(.*)$/.exec(url) ??
    [];
  const steps =
    path
      ?.replace(/(\.git)?\/*$/, '')
      .split('/')
      .filter(Boolean) ?? [];
  return host && steps.length >= 2 ? { host: host.toLowerCase(), repo: steps.slice(-2).join('/') } : undefined;
}

/** With `origin` first, and each address as it is written, before any `insteadOf`. */
export async function listRemotes({ home }: Repository): Promise<Remote[]> {
  const { stdout } = await tryGit(home, ['config', '--get-regexp', '^remote\\..*\\.url$']);
  const remotes = [...stdout.matchAll(/^remote\.(\S+)\.url (.*)$/gm)].map(([, name = '', url = '']) => ({ name, url }));
  const first = remotes.filter(({ name }, index) => remotes.findIndex((each) => each.name === name) === index);
  return first.sort((a, b) => Number(b.name === 'origin') - Number(a.name === 'origin'));
}

/** The remote that holds the tracker's repository. One that is a folder tells no name, and is taken on trust. */
export function remoteFor(remotes: readonly Remote[], repo: string): Remote | undefined {
  return (
    remotes.find(({ url }) => parseRemote(url)?.repo.toLowerCase() === repo.toLowerCase()) ??
    remotes.find(({ url }) => !parseRemote(url))
  );
}

export async function requireRemote(repository: Repository, repo: string): Promise<Remote> {
  const remote = remoteFor(await listRemotes(repository), repo);
  if (remote) return remote;
  throw new Refusal(
    `No remote leads to ${repo}. Add one with \`git remote add\`, or choose another tracker with \`/sprint-setup\`.`,
  );
}

/** With git's own credentials and the repository's hooks. With `lease`, it may replace exactly that commit. */
export async function push(
  { home }: Repository,
  remote: string,
  commit: string,
  branch: string,
  lease?: string,
): Promise<void> {
  const force = lease ? [`--force-with-lease=${ref(branch)}:${lease}`] : [];
  const args = ['push', '--quiet', '--no-follow-tags', ...force, '--', remote, `${commit}:${ref(branch)}`];
  const { code, stderr } = await tryGit(home, args, { hooks: true, remoteSeconds: SECONDS });
  if (code !== 0)
    throw new Refusal(
      `git could not push ${branch} to ${remote}:\n${clip(withoutSecrets(stderr).trim(), 1000)}\nMend that, and try again.`,
    );
}

/** Fetches the refs that follow, and touches nothing else. */
export const FETCH = ['fetch', '--quiet', '--no-tags', '--no-write-fetch-head', '--no-recurse-submodules', '--'];

/** The branch's tip on the remote, or undefined if it is not there. */
export async function fetchTip({ home }: Repository, remote: string, branch: string): Promise<string | undefined> {
  const tracking = `refs/remotes/${remote}/${branch}`;
  const args = [...FETCH, remote, `+${ref(branch)}:${tracking}`];
  const { code, stderr } = await tryGit(home, args, { remoteSeconds: SECONDS });
  if (code === 0) return git(home, ['rev-parse', tracking]);
  if (stderr.includes("couldn't find remote ref")) return undefined;
  throw new Refusal(`git could not fetch ${branch} from ${remote}:\n${clip(withoutSecrets(stderr).trim(), 1000)}`);
}
