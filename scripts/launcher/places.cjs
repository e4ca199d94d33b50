const os = require('node:os');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '..', '..');

/** A folder of bundles is whole if it has this one. */
const LAST_WRITTEN = 'server.cjs';

/** @returns {string} */
function userCache() {
  const base = process.env.XDG_CACHE_HOME || process.env.LOCALAPPDATA || path.join(os.homedir(), '.cache');
  return path.join(base, 'paceline');
}

module.exports = { LAST_WRITTEN, ROOT, userCache };
