import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { userCache } from '../../scripts/launcher/places.cjs';

const PACKAGE = 'golang-github-go-git-go-git-fixtures-dev';
const SOURCE = 'usr/share/gocode/src/github.com/go-git/go-git-fixtures/data.go';

/** Every project in the package with over 100 commits: its packfile and its newest commit. */
const PACKED = {
  'spinnaker (tuned on)': ['f2e0a8889a746f7600e07d2246a2e29a72f696be', '06ce06d0fc49646c4de733c45b7788aabad98a6f'],
  'storable (tuned on)': ['0d3d824fb5c930e7e7e1f0f399f2976847d31fd3', '426503ae00f7d6ea45dd6b9d1a6a067767d3491d'],
  'rumprun-xen': ['7861f2632868833a35fe5e4ab94f99638ec5129b', '3b91e44996ea6ae1276bce1cc44f38701c53ee6f'],
  'go-git': ['3559b3b47e695b33b0913237a4df3357e739831c', 'e8788ad9165781196e917292d6055cba1d78664e'],
  desk: ['4ec6344877f494690fc800aceaf2ca0e86786acb', 'd2313db6e7ca7bac79b819d767b2a1449abb0a5d'],
};

/** The Go file in which the package keeps its packfiles, as gzip in base64. Nothing is installed. */
function download() {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'paceline-'));
  try {
    execFileSync('apt-get', ['download', PACKAGE], { cwd, stdio: 'pipe', timeout: 200_000 });
    execFileSync('dpkg-deb', ['--extract', fs.readdirSync(cwd)[0], '.'], { cwd, stdio: 'pipe' });
    return fs.readFileSync(path.join(cwd, SOURCE), 'latin1');
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
}

function unpack(source, pack, home) {
  const entry = source.indexOf(`"/data/pack-${pack}.pack": {`);
  if (entry < 0) throw new Error(`This version of the package has no packfile ${pack}.`);
  const start = source.indexOf('`', entry) + 1;
  const input = gunzipSync(Buffer.from(source.slice(start, source.indexOf('`', start)), 'base64'));
  execFileSync('git', ['init', '--quiet', '--object-format=sha1', home]);
  execFileSync('git', ['index-pack', '--stdin'], { cwd: home, input });
}

function packagedHistories() {
  let source = '';
  try {
    return Object.entries(PACKED).map(([name, [pack, head]]) => {
      const home = path.join(userCache(), 'histories', pack);
      if (spawnSync('git', ['cat-file', '-e', head], { cwd: home }).status !== 0) {
        source ||= download();
        unpack(source, pack, home);
      }
      return { name, home, head };
    });
  } catch (error) {
    console.log(`Skipped the histories in Debian's ${PACKAGE}, which could not be fetched: ${error.message}`);
    return [];
  }
}

/** The checkouts that PACELINE_BENCH_REPOS lists, in the manner of PATH, or else the packaged ones. */
export function histories() {
  const named = (process.env.PACELINE_BENCH_REPOS ?? '').split(path.delimiter).filter(Boolean);
  return named.length > 0 ? named.map((home) => ({ name: home, home, head: 'HEAD' })) : packagedHistories();
}
