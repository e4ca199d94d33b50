const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');
const { ensurePackages, isInstalled } = require('./packages.cjs');
const { LAST_WRITTEN, ROOT } = require('./places.cjs');

const PROGRAMS = { cli: 'cli/main.ts', server: 'mcp-server/main.ts', hook: 'hooks/main.ts' };
const PAGE = { page: 'dashboard/page/main.tsx', layout: 'dashboard/page/layout.ts' };
const HOUR_MS = 3_600_000;

/**
 * Removes abandoned installs and other versions' bundles, but for the latest one's CLI, which a running server may start.
 * @param {string} dir @param {string} version
 */
function prune(dir, version) {
  const entries = fs.readdirSync(dir).map((name) => {
    const age = Date.now() - (fs.statSync(path.join(dir, name), { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
    return { name, age, isScratch: name.includes('-') };
  });
  const [latest, ...older] = entries
    .filter(({ isScratch, name }) => !isScratch && name !== version)
    .sort((a, b) => a.age - b.age);
  const spent = [...older, ...entries.filter(({ isScratch, age }) => isScratch && age > HOUR_MS)];
  for (const { name } of spent) fs.rmSync(path.join(dir, name), { recursive: true, force: true });
  // A version from before the dashboard takes any folder of its name for whole.
  if (!latest || !fs.existsSync(path.join(dir, latest.name, 'page.js'))) return;
  for (const name of [LAST_WRITTEN, ...fs.readdirSync(path.join(dir, latest.name))])
    if (name !== 'cli.cjs') fs.rmSync(path.join(dir, latest.name, name), { force: true });
}

/** Bundles every program into `home/.build/version`. @param {string} home @param {string} version @returns {string} */
function bundle(home, version) {
  const build = path.join(home, '.build');
  fs.mkdirSync(build, { recursive: true });
  prune(build, version);
  const packages = isInstalled(ROOT, ROOT) ? ROOT : home;
  ensurePackages(ROOT, packages);
  /** @type {typeof import('esbuild')} */
  const esbuild = createRequire(path.join(packages, 'package.json'))('esbuild');
  const scratch = fs.mkdtempSync(path.join(build, 'bundle-'));
  const target = path.join(build, version);
  try {
    /** @type {import('esbuild').BuildOptions} */
    const shared = {
      absWorkingDir: ROOT,
      nodePaths: [path.join(packages, 'node_modules')],
      outdir: scratch,
      bundle: true,
      minify: true,
      logLevel: 'silent',
      tsconfigRaw: {},
    };
    esbuild.buildSync({
      ...shared,
      entryPoints: PROGRAMS,
      outExtension: { '.js': '.cjs' },
      platform: 'node',
      target: 'node20',
      format: 'cjs',
    });
    esbuild.buildSync({ ...shared, entryPoints: PAGE, target: 'es2022', jsx: 'automatic', jsxImportSource: 'preact' });
    fs.mkdirSync(target, { recursive: true });
    for (const name of fs.readdirSync(scratch).sort((a, b) => Number(a === LAST_WRITTEN) - Number(b === LAST_WRITTEN)))
      fs.renameSync(path.join(scratch, name), path.join(target, name));
  } catch (error) {
    if (!fs.existsSync(path.join(target, LAST_WRITTEN))) throw error;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
  return target;
}

module.exports = { bundle };
