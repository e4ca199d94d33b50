// What a runner's checkout lacks: history, a branch and an identity.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');

const IDENTITY = { 'user.name': 'Paceline CI', 'user.email': 'ci@paceline.invalid' };

/** @param {...string} args @returns {boolean} */
const succeeds = (...args) => spawnSync('git', args, { stdio: 'ignore' }).status === 0;

/** @param {...string} args @returns {string} */
function git(...args) {
  const { status, stdout, stderr, error } = spawnSync('git', args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(`git failed: ${error?.message ?? stderr.trim()}`);
  return stdout.trim();
}

/** @param {string} dir */
function enter(dir) {
  if (!fs.statSync(dir, { throwIfNoEntry: false })?.isDirectory())
    throw new Error(`There is no folder ${dir}. Check the input working-directory.`);
  process.chdir(dir);
  try {
    git('rev-parse', '--verify', 'HEAD');
  } catch (error) {
    const cause = error instanceof Error ? error.message : error;
    throw new Error(`Paceline needs a git checkout. Run actions/checkout first, with git installed.\n${cause}`);
  }
}

/** A shallow clone will do if it reaches the commit where HEAD left the base. @param {string} base */
function requireHistory(base) {
  if (git('rev-parse', '--is-shallow-repository') !== 'true' || succeeds('merge-base', '--', base, 'HEAD')) return;
  throw new Error(`This clone is shallow, and does not reach ${base}. Give actions/checkout "fetch-depth: 0".`);
}

/** The commit is all the approval that the plan gets. @param {string} plan */
function requireCommitted(plan) {
  // Not a link, which could lead to anything.
  if (!/^100\d+ blob /.test(git('--literal-pathspecs', 'ls-tree', 'HEAD', '--', plan)))
    throw new Error(`${plan} is not a committed file. Check the path, and commit the plan.`);
  if (!succeeds('--literal-pathspecs', 'diff', '--quiet', '--no-ext-diff', 'HEAD', '--', plan))
    throw new Error(`${plan} differs from its commit. Only a plan that is committed is run.`);
}

function prepareForSprint() {
  if (!succeeds('symbolic-ref', '--quiet', 'HEAD'))
    git('switch', '--quiet', '--force-create', `paceline-ci-${git('rev-parse', '--short=12', 'HEAD')}`);
  if (succeeds('-c', 'user.useConfigOnly=true', 'var', 'GIT_COMMITTER_IDENT')) return;
  // In the environment, it would override the identities that the project's own tests set up.
  for (const [key, value] of Object.entries(IDENTITY)) if (!succeeds('config', key)) git('config', key, value);
}

module.exports = { enter, prepareForSprint, requireCommitted, requireHistory };
