// Installs the packages of a manifest. Several processes may do so at once: each works in a folder of its own and
// renames the result into place, so there is no lock to go stale and nobody sees half an install.
const { spawnSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');
const { userCache } = require('./places.cjs');

/** @param {string} file @returns {{ version?: string, dependencies?: object, devDependencies?: object }} */
const readManifest = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));

/**
 * Whether Node, starting from `home`, finds every package of the manifest in `source` at its pinned version.
 * @param {string} source @param {string} home @returns {boolean}
 */
function isInstalled(source, home) {
  const { dependencies, devDependencies } = readManifest(path.join(source, 'package.json'));
  const { resolve } = createRequire(path.join(home, 'package.json'));
  return Object.entries({ ...dependencies, ...devDependencies }).every(([name, version]) => {
    const manifests = (resolve.paths(name) ?? []).map((dir) => path.join(dir, name, 'package.json'));
    const found = manifests.find((file) => fs.existsSync(file));
    return found !== undefined && readManifest(found).version === version;
  });
}

/** @param {string} source @param {string} scratch */
function runNpm(source, scratch) {
  const files = ['package.json', 'package-lock.json'].filter((name) => fs.existsSync(path.join(source, name)));
  for (const name of files) fs.copyFileSync(path.join(source, name), path.join(scratch, name));
  const verb = files.length === 2 ? 'ci' : 'install';
  // Through a shell, because npm is a .cmd file on Windows. Nothing may reach stdout: it is the MCP channel.
  // No --prefix: npm would look for the machine's own settings, such as its proxy, under that.
  const command = `npm ${verb} --no-global --include=dev --ignore-scripts --no-audit --no-fund --prefer-offline`;
  const npm = spawnSync(command, { cwd: scratch, shell: true, encoding: 'utf8', stdio: ['ignore', 'ignore', 'pipe'] });
  if (npm.status === 0) return;
  const cause = (npm.stderr || String(npm.error)).trim().split('\n').slice(0, 6).join('\n');
  throw new Error(`npm could not install its packages. Check the network, or run \`npm ci\` in ${source}.\n${cause}`);
}

/** Makes `home/node_modules` hold the packages of the manifest in `source`. @param {string} source @param {string} home */
function ensurePackages(source, home) {
  if (isInstalled(source, home)) return;
  console.error('Paceline is installing packages. This happens once.');
  fs.mkdirSync(path.join(home, '.build'), { recursive: true });
  const scratch = fs.mkdtempSync(path.join(home, '.build', 'install-'));
  const modules = path.join(home, 'node_modules');
  try {
    runNpm(source, scratch);
    if (isInstalled(source, home)) return;
    if (fs.existsSync(modules)) fs.renameSync(modules, path.join(scratch, 'outdated'));
    fs.renameSync(path.join(scratch, 'node_modules'), modules);
  } catch (error) {
    if (!isInstalled(source, home)) throw error;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

/**
 * Installs the manifest in `source` in the user's cache, once for each lockfile, and returns its node_modules.
 * @param {string} source @param {string} name @returns {string}
 */
function cachedPackages(source, name) {
  const lockfile = fs.readFileSync(path.join(source, 'package-lock.json'));
  const home = path.join(userCache(), `${name}-${createHash('sha256').update(lockfile).digest('hex').slice(0, 12)}`);
  ensurePackages(source, home);
  return path.join(home, 'node_modules');
}

module.exports = { cachedPackages, ensurePackages, isInstalled };
