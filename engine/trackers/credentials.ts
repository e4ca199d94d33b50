// A token and the address that it is sent to always come from one source, which is the user's own. No file in the
// repository can name a host.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseEnv } from 'node:util';
import { decode } from '../input/encoding.ts';
import { Refusal } from '../refusal.ts';

export type Service = 'gitea' | 'github';

export interface Credentials {
  /** The API's root, with no slash at the end. */
  url: string;
  token: string;
  /** Where the token was found, for messages. */
  source: string;
}

type Pair = [source: string, url: string | undefined, token: string | undefined];

const GITHUB = 'https://api.github.com';
const PLUGIN = "the plugin's settings";

function giteaFile(): Pair {
  const file = path.join(os.homedir(), '.config', 'claude', 'gitea.env');
  const values = (fs.existsSync(file) ? parseEnv(decode(fs.readFileSync(file), file).text) : {}) as NodeJS.Dict<string>;
  return [file, values.GITEA_API_URL, values.GITEA_API_TOKEN];
}

function pairs(service: Service): Pair[] {
  const { env } = process;
  if (service === 'gitea') {
    return [
      ['GITEA_API_TOKEN', env.GITEA_API_URL, env.GITEA_API_TOKEN],
      [PLUGIN, env.CLAUDE_PLUGIN_OPTION_GITEA_URL, env.CLAUDE_PLUGIN_OPTION_GITEA_TOKEN],
      giteaFile(),
    ];
  }
  return [
    ['GITHUB_TOKEN', env.GITHUB_API_URL || GITHUB, env.GITHUB_TOKEN],
    [PLUGIN, env.CLAUDE_PLUGIN_OPTION_GITHUB_URL || GITHUB, env.CLAUDE_PLUGIN_OPTION_GITHUB_TOKEN],
  ];
}

/** Keeps a sub-path, which `new URL('/api/v1', root)` would drop. */
function apiRoot(service: Service, typed: string, source: string): URL {
  const url = URL.canParse(typed.trim()) ? new URL(typed.trim()) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username) {
    throw new Refusal(
      `The address that goes with ${source} is not a plain http or https URL. Give one such as https://git.example.`,
    );
  }
  const root = url.pathname.replace(/\/+$/, '');
  return new URL(url.origin + (service === 'gitea' && !root.endsWith('/api/v1') ? `${root}/api/v1` : root));
}

export const siteHost = (api: string): string => new URL(api).hostname.replace(/^api\./, '');

function ghToken(api: string): Promise<string> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => child.kill(), 5000).unref();
    const child = execFile(
      'gh',
      ['auth', 'token', '--hostname', siteHost(api)],
      { windowsHide: true },
      (error, stdout) => {
        clearTimeout(timer);
        resolve(error ? '' : stdout);
      },
    );
  });
}

export async function findCredentials(service: Service): Promise<Credentials | undefined> {
  let found = pairs(service).find(([, url, token]) => url && token);
  if (!found && service === 'github') {
    const url = process.env.GITHUB_API_URL || process.env.CLAUDE_PLUGIN_OPTION_GITHUB_URL || GITHUB;
    found = ['`gh auth token`', url, await ghToken(apiRoot(service, url, 'GITHUB_API_URL').href)];
  }
  const [source = '', url, token] = found ?? [];
  if (!url || !token?.trim()) return undefined;
  if (/[^\x21-\x7e]/.test(token.trim()))
    throw new Refusal(`The token from ${source} holds a space or a stray character. Copy it again.`);
  return { url: apiRoot(service, url, source).href.replace(/\/$/, ''), token: token.trim(), source };
}

export function noCredentials(service: Service): Refusal {
  const ways =
    service === 'gitea'
      ? 'Set GITEA_API_URL and GITEA_API_TOKEN together, in the environment or in ~/.config/claude/gitea.env'
      : 'Run `gh auth login`, or set GITHUB_TOKEN (with GITHUB_API_URL for Enterprise Server)';
  return new Refusal(
    `No ${service === 'gitea' ? 'Gitea' : 'GitHub'} token was found. ${ways}, or fill in the plugin's settings under /plugin. Never paste a token into the chat.`,
  );
}
