// The pinned codex, copilot and opencode, and the settings that point each at a scripted model with a made-up key.
import path from 'node:path';
import { cachedPackages } from '../launcher/packages.cjs';
import { ROOT, type Sandbox, writeFiles } from './sandbox.ts';

const MANIFEST = path.join(ROOT, 'test', 'agents', 'clis');
const KEY = 'made-up-key-for-tests';

/** The model that each CLI's own settings choose. */
export const DEFAULT_MODEL = 'scripted';

/** Installs them if they are missing, and returns the folders for the PATH. */
export function ensureAgentClis(): string[] {
  const modules = cachedPackages(MANIFEST, 'agents');
  // The install script that links opencode's binary is not run.
  return [path.join(modules, `opencode-${process.platform}-${process.arch}`, 'bin'), path.join(modules, '.bin')];
}

/** Sets a sandbox up as a user with a provider of their own would, and returns what to add to its environment. */
type Provider = (sandbox: Sandbox, url: string) => NodeJS.ProcessEnv;

const codex: Provider = ({ home }, url) => {
  const settings = `model = "${DEFAULT_MODEL}"
model_provider = "local"
check_for_update_on_startup = false
[analytics]
enabled = false
[model_providers.local]
name = "local"
base_url = "${url}/v1"
env_key = "LOCAL_KEY"
wire_api = "responses"
request_max_retries = 0
stream_max_retries = 0
`;
  writeFiles(home, { '.codex/config.toml': settings });
  return { LOCAL_KEY: KEY };
};

const copilot: Provider = (_sandbox, url) => ({
  COPILOT_OFFLINE: 'true',
  COPILOT_MODEL: DEFAULT_MODEL,
  COPILOT_PROVIDER_BASE_URL: `${url}/v1`,
  COPILOT_PROVIDER_API_KEY: KEY,
});

const opencode: Provider = (_sandbox, url) => ({
  OPENCODE_DISABLE_MODELS_FETCH: '1',
  OPENCODE_DISABLE_LSP_DOWNLOAD: '1',
  OPENCODE_DISABLE_DEFAULT_PLUGINS: '1',
  OPENCODE_CONFIG_CONTENT: JSON.stringify({
    model: `local/${DEFAULT_MODEL}`,
    enabled_providers: ['local'],
    provider: {
      local: {
        npm: '@ai-sdk/openai-compatible',
        options: { baseURL: `${url}/v1`, apiKey: KEY },
        models: { [DEFAULT_MODEL]: {}, chosen: {}, priced: { cost: { input: 10, output: 100, cache_read: 1 } } },
      },
    },
  }),
});

export const PROVIDERS = { codex, copilot, opencode };
