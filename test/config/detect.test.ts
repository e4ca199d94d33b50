import { expect, it } from 'vitest';
import { branchClass } from '../../engine/config/branches.ts';
import { DEFAULTS } from '../../engine/config/config.ts';
import { detectCommands } from '../../engine/config/detect.ts';

const detect = (files) => detectCommands({ files: new Set(Object.keys(files)), texts: new Map(Object.entries(files)) });
const manifest = (fields = {}) => ({
  'package.json': JSON.stringify({ scripts: { build: 'tsc', test: 'vitest' }, ...fields }),
});
const NPM_INSTALL = 'npm install --no-package-lock --no-audit --no-fund';

it.each([
  [manifest(), NPM_INSTALL, 'npm run build', 'npm test'],
  [{ ...manifest(), 'package-lock.json': '' }, 'npm ci --no-audit --no-fund', 'npm run build', 'npm test'],
  [{ ...manifest(), 'pnpm-lock.yaml': '' }, 'pnpm install --frozen-lockfile', 'pnpm run build', 'pnpm test'],
  [manifest({ packageManager: 'pnpm@9.0.0' }), 'pnpm install', 'pnpm run build', 'pnpm test'],
  [{ ...manifest(), 'yarn.lock': '' }, 'yarn install --frozen-lockfile', 'yarn run build', 'yarn test'],
  [{ ...manifest(), 'yarn.lock': '', '.yarnrc.yml': '' }, 'yarn install --immutable', 'yarn run build', 'yarn test'],
  [{ ...manifest(), 'bun.lock': '' }, 'bun install --frozen-lockfile', 'bun run build', 'bun run test'],
  [manifest({ scripts: { test: 'echo "Error: no test specified" && exit 1' } }), NPM_INSTALL, undefined, undefined],
  [{ 'Cargo.toml': '[package]' }, 'cargo fetch', 'cargo build', 'cargo test'],
  [{ 'Cargo.toml': '[workspace]' }, 'cargo fetch', 'cargo build --workspace', 'cargo test --workspace'],
  [{ 'go.mod': '' }, 'go mod download', 'go build ./...', 'go test ./...'],
  [{ 'tests/test_a.py': '' }, undefined, undefined, 'python3 -m pytest'],
  [{ 'pyproject.toml': '[tool.pytest.ini_options]', 'uv.lock': '' }, 'uv sync --frozen', undefined, 'uv run pytest'],
  [{ Makefile: 'test := 1\nall: a.o\ncheck lint: all\n' }, undefined, 'make all', 'make check'],
  [{ ...manifest({ scripts: {} }), Makefile: 'test:\n' }, NPM_INSTALL, undefined, 'make test'],
  [{ 'README.md': '' }, undefined, undefined, undefined],
])('detects the commands of %j', (files, setup, build, test) => {
  expect(detect(files)).toEqual({ setup, build, test });
});

it.each([
  ['main', [], 'production'],
  ['prod/eu/1', [], 'production'],
  ['stage/x', [], 'staging'],
  ['trunk', ['trunk'], 'production'],
  ['trunk', [], 'development'],
  ['develop', ['develop'], 'development'],
  ['maintenance', [], 'development'],
])('classes %s, with the remote defaults %j, as %s', (branch, defaults, expected) => {
  expect(branchClass(branch, DEFAULTS.branches, defaults)).toBe(expected);
});
