import { Refusal } from '../refusal.ts';

export interface Commands {
  setup?: string;
  build?: string;
  test?: string;
}

/** The paths of a commit, and the text of those among MANIFESTS that it has. */
export interface Layout {
  files: ReadonlySet<string>;
  texts: ReadonlyMap<string, string>;
}

const MAKEFILES = ['GNUmakefile', 'makefile', 'Makefile'];
const PYTHON_SETTINGS = ['pyproject.toml', 'setup.cfg', 'tox.ini'];
export const MANIFESTS = ['package.json', 'Cargo.toml', ...PYTHON_SETTINGS, ...MAKEFILES];

interface Manifest {
  packageManager?: unknown;
  scripts?: Record<string, unknown>;
}

const LOCKFILES = {
  pnpm: ['pnpm-lock.yaml'],
  yarn: ['yarn.lock'],
  bun: ['bun.lock', 'bun.lockb'],
  npm: ['package-lock.json', 'npm-shrinkwrap.json'],
};
type Installer = keyof typeof LOCKFILES;

function installCommand(installer: Installer, locked: boolean, { files }: Layout): string {
  if (installer === 'npm') return `npm ${locked ? 'ci' : 'install --no-package-lock'} --no-audit --no-fund`;
  if (!locked) return `${installer} install`;
  return `${installer} install ${installer === 'yarn' && files.has('.yarnrc.yml') ? '--immutable' : '--frozen-lockfile'}`;
}

function parseManifest(text: string): Manifest {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    throw new Refusal('The committed package.json is not valid JSON. Mend it, commit it, and try again.');
  }
}

function javascript(layout: Layout): Commands | undefined {
  const text = layout.texts.get('package.json');
  if (text === undefined) return undefined;
  const { packageManager, scripts } = parseManifest(text);
  const installers = Object.keys(LOCKFILES) as Installer[];
  const isLocked = (name: Installer): boolean => LOCKFILES[name].some((file) => layout.files.has(file));
  const declared = installers.find((name) => String(packageManager).startsWith(`${name}@`));
  const installer = declared ?? installers.find(isLocked) ?? 'npm';
  const hasTests = scripts?.test && !String(scripts.test).includes('no test specified');
  // `bun test` is Bun's own runner, not the script.
  const test = installer === 'bun' ? 'bun run test' : `${installer} test`;
  return {
    setup: installCommand(installer, isLocked(installer), layout),
    build: scripts?.build ? `${installer} run build` : undefined,
    test: hasTests ? test : undefined,
  };
}

function rust({ texts }: Layout): Commands | undefined {
  const manifest = texts.get('Cargo.toml');
  if (manifest === undefined) return undefined;
  const all = /^\[workspace\]/m.test(manifest) ? ' --workspace' : '';
  return { setup: 'cargo fetch', build: `cargo build${all}`, test: `cargo test${all}` };
}

function go({ files }: Layout): Commands | undefined {
  return files.has('go.mod') ? { setup: 'go mod download', build: 'go build ./...', test: 'go test ./...' } : undefined;
}

function python({ files, texts }: Layout): Commands | undefined {
  const configured = files.has('pytest.ini') || PYTHON_SETTINGS.some((name) => texts.get(name)?.includes('pytest'));
  if (!configured && ![...files].some((file) => /(^|\/)(conftest|test_[^/]*|[^/]*_test)\.py$/.test(file)))
    return undefined;
  if (files.has('uv.lock')) return { setup: 'uv sync --frozen', test: 'uv run pytest' };
  if (files.has('poetry.lock')) return { setup: 'poetry install', test: 'poetry run pytest' };
  // `-m` puts the checkout under test on the import path, ahead of an installed copy.
  return { test: `${process.platform === 'win32' ? 'python' : 'python3'} -m pytest` };
}

function make({ texts }: Layout): Commands | undefined {
  const makefile = MAKEFILES.map((name) => texts.get(name)).find(Boolean);
  if (makefile === undefined) return undefined;
  const targets = [...makefile.matchAll(/^([\w ./-]+):(?!:?=)/gm)].flatMap((match) => (match[1] ?? '').split(' '));
  const command = (...names: string[]): string | undefined => {
    const found = names.find((name) => targets.includes(name));
    return found && `make ${found}`;
  };
  return { build: command('build', 'all'), test: command('test', 'check') };
}

/** The commands of the first tool chain that has tests. A Makefile's tests still need the packages beside it. */
export function detectCommands(layout: Layout): Commands {
  const found = [javascript, rust, go, python, make].flatMap((detect) => detect(layout) ?? []);
  const chosen = found.find((commands) => commands.test) ?? found[0] ?? {};
  return { ...chosen, setup: chosen.setup ?? found[0]?.setup };
}
