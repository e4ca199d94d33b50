// Runs a development tool, installing what is missing first: `node scripts/tool.cjs vitest run`.
// The tools live in the user's cache, behind the link test/node_modules, because Claude Code copies every file of a
// local plugin folder when it installs from it, ignored ones too, but leaves out a link that leads elsewhere.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { cachedPackages, ensurePackages } = require('./launcher/packages.cjs');
const { ROOT } = require('./launcher/places.cjs');

/** @type {Record<string, string>} */
const PACKAGES = { biome: '@biomejs/biome', tsc: 'typescript', tsx: 'tsx', vitest: 'vitest' };
const TEST = path.join(ROOT, 'test');
const LINK = path.join(TEST, 'node_modules');

function ensureTools() {
  const modules = fs.realpathSync(cachedPackages(TEST, 'tools'));
  if (fs.existsSync(LINK) && fs.realpathSync(LINK) === modules) return;
  fs.rmSync(LINK, { recursive: true, force: true });
  fs.symlinkSync(modules, LINK, 'junction');
}

/** @param {string} tool @param {string[]} args @returns {number} */
function run(tool, args) {
  const name = PACKAGES[tool];
  if (!name) throw new Error(`No tool is called ${tool}. Choose from: ${Object.keys(PACKAGES).join(', ')}.`);
  ensurePackages(ROOT, ROOT);
  ensureTools();
  const { bin } = JSON.parse(fs.readFileSync(path.join(LINK, name, 'package.json'), 'utf8'));
  const script = path.join(LINK, name, typeof bin === 'string' ? bin : bin[tool]);
  return spawnSync(process.execPath, [script, ...args], { cwd: ROOT, stdio: 'inherit' }).status ?? 1;
}

try {
  process.exitCode = run(String(process.argv[2]), process.argv.slice(3));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
