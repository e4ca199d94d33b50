// Starts one of Paceline's programs, bundling the TypeScript first if this version of it has no bundle yet.
// Claude Code runs it as `node launch.cjs server` and `node launch.cjs hook`.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { runCompiled } = require('./compiled.cjs');
const { LAST_WRITTEN, ROOT, userCache } = require('./places.cjs');

const SOURCES = ['engine', 'hooks', 'mcp-server', 'cli', 'dashboard', 'scripts/launcher', 'package.json'];

/** Hashes contents, since npm gives every packed file the same time. @returns {string} */
function sourceVersion() {
  const hash = createHash('sha256');
  // A buffer for each of hundreds of files would stay in the server's memory.
  const buffer = Buffer.allocUnsafe(64 * 1024);
  /** @param {string} name */
  const add = (name) => {
    const file = `${ROOT}/${name}`;
    if (!name.includes('.')) {
      for (const child of fs.readdirSync(file).sort()) if (!child.startsWith('.')) add(`${name}/${child}`);
      return;
    }
    hash.update(name);
    const descriptor = fs.openSync(file, 'r');
    for (let read = fs.readSync(descriptor, buffer); read > 0; read = fs.readSync(descriptor, buffer))
      hash.update(buffer.subarray(0, read));
    fs.closeSync(descriptor);
  };
  SOURCES.forEach(add);
  return hash.digest('hex').slice(0, 16);
}

/** @returns {boolean} */
function rootIsWritable() {
  try {
    fs.mkdirSync(path.join(ROOT, '.build'), { recursive: true });
    fs.accessSync(path.join(ROOT, '.build'), fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** The folder that holds the bundles of the current source. @returns {string} */
function ensureBundles() {
  const version = sourceVersion();
  const fallback = path.join(userCache(), version);
  const ready = [ROOT, fallback]
    .map((home) => path.join(home, '.build', version))
    .find((dir) => fs.existsSync(path.join(dir, LAST_WRITTEN)));
  return ready ?? require('./bundle.cjs').bundle(rootIsWritable() ? ROOT : fallback, version);
}

/** @param {string} program */
function launch(program) {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  let bundles;
  try {
    if (major < 20 || (major === 20 && minor < 12)) {
      throw new Error(`it needs Node 20.12 or later, and this is ${process.version}.`);
    }
    bundles = ensureBundles();
  } catch (error) {
    console.error(`Paceline could not start: ${error instanceof Error ? error.message : error}`);
    process.exit(1);
  }
  process.env.PACELINE_ROOT = ROOT;
  runCompiled(path.join(bundles, `${program}.cjs`));
}

module.exports = { launch, ensureBundles };
if (require.main === module) launch(String(process.argv[2]));
