const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');
const { ensurePackages, isInstalled } = require('./packages.cjs');
const { ROOT } = require('./places.cjs');

const PROGRAMS = { cli: 'cli/main.ts', server: 'mcp-server/main.ts', hook: 'hooks/main.ts' };
const PAGE = { page: 'dashboard/page/main.tsx', layout: 'dashboard/page/layout.ts' };
const KEPT_BUNDLES = 1;
const HOUR_MS = 3_600_000;

/** Removes abandoned installs, and all but the latest bundle, which a running server may still use. @param {string} dir */
function prune(dir) {
  const entries = fs.readdirSync(dir).map((name) => {
    const age = Date.now() - (fs.statSync(path.join(dir, name), { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
    return { name, age, isScratch: name.includes('-') };
  });
  const bundles = entries.filter(({ isScratch }) => !isScratch).sort((a, b) => a.age - b.age);
  const spent = [...bundles.slice(KEPT_BUNDLES), ...entries.filter(({ isScratch, age }) => isScratch && age > HOUR_MS)];
  for (const { name } of spent) fs.rmSync(path.join(dir, name), { recursive: true, force: true });
}

/** Bundles every program into `home/.build/version`. @param {string} home @param {string} version @returns {string} */
function bundle(home, version) {
  const build = path.join(home, '.build');
  fs.mkdirSync(build, { recursive: true });
  prune(build);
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
    // mkdtemp makes a private folder, and a shared install is run by other users too.
    fs.chmodSync(scratch, 0o755);
    fs.renameSync(scratch, target);
  } catch (error) {
    fs.rmSync(scratch, { recursive: true, force: true });
    if (!fs.existsSync(target)) throw error;
  }
  return target;
}

module.exports = { bundle };
