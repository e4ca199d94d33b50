// Keeps the clean checkout's dependencies from one verification to the next, where that cannot change a verdict.
import fs from 'node:fs';
import path from 'node:path';
import { entries, git, tryGit } from '../git/git.ts';
import type { Repository } from '../git/repository.ts';
import { changedFiles } from '../git/trees.ts';
import { adminDir } from '../git/worktrees.ts';
import { parsed } from '../input/json.ts';
import { Scope } from '../plan/scope.ts';
import type { Failure } from './failure.ts';
import { fingerprint, scratchIn } from './fingerprint.ts';
import { copyIgnored, setUpStep } from './set-up.ts';
import { type Bench, runStep, runTwice } from './steps.ts';

/** What the last set-up left. It lives and dies with the checkout. */
interface Note {
  terms: string;
  tree: string;
  /** Folders end in a slash. */
  kept: string[];
  scratch: string[];
  fingerprint: string;
  /** All that it made is kept, and all that it reads is known, so it need not run until some of that changes. */
  isWhole: boolean;
}

const MOST_KEPT = 200;
const NODE_MODULES = /(^|\/)node_modules\/$/;
/** Not pip: it may read a list of any name, and never removes a package that has left it. */
const KEEPS_VENV = /^(uv sync|poetry install)( --[\w=-]+)*$/;
const MANIFEST =
  /(^|\/)(package\.json|npm-shrinkwrap\.json|[^/]*[.-]lock(b|\.json|\.yaml)?|\.(npm|yarn)rc[^/]*|bunfig\.toml|\.?pnpm[^/]*|pyproject\.toml|setup\.(py|cfg)|requirements[^/]*|\.\w+-version)$|\.(patch|tgz|prisma)$|^\.yarn\//;
const INSTALLER = /^(npm (ci|install)|(pnpm|yarn|bun) install)( --[\w=-]+)*$/;
/** What makes an install read the project's own files. Husky's script reads none. */
const OWN_FILES = '"((pre|post)?(install|prepare)|prepublish)"[[:space:]]*:|"file:|"injected"';

const noteFile = (dir: string): string => path.join(adminDir(dir) ?? dir, 'paceline-warm.json');
const termsOf = ({ terms }: Bench): string =>
  JSON.stringify([terms.setup, terms.setupInputs, terms.copy, process.version]);

function readNote(bench: Bench): Note | undefined {
  const file = noteFile(bench.dir);
  const note = fs.existsSync(file) ? (parsed(fs.readFileSync(file, 'utf8')) as Note | undefined) : undefined;
  return note?.terms === termsOf(bench) ? note : undefined;
}

/** Removes every file that is not the commit's or a kept dependency. */
export async function clean(bench: Bench): Promise<void> {
  const kept = (readNote(bench)?.kept ?? []).map((name) => `/${name.replace(/[\\*?[ ]/g, '\\$&')}`);
  await git(bench.dir, ['clean', '--quiet', '-ffdx', ...kept.map((pattern) => `--exclude=${pattern}`)]);
}

async function areInputsKnown({ dir, terms, tree }: Bench): Promise<boolean> {
  if (terms.setupInputs) return true;
  if (!INSTALLER.test(terms.setup ?? '')) return false;
  const { code, stdout } = await tryGit(dir, ['grep', '-h', '-E', OWN_FILES, tree, '--', '*package.json']);
  const isHusky = (row: string): boolean => /^\s*"prepare":\s*"husky( install)?",?\s*$/.test(row);
  const isPlain = code === 1 || (code === 0 && stdout.trimEnd().split('\n').every(isHusky));
  return isPlain && !fs.existsSync(path.join(dir, 'binding.gyp'));
}

async function isFresh(repo: Repository, bench: Bench, note: Note): Promise<boolean> {
  const { dir, terms, tree } = bench;
  const declared = new Scope(terms.setupInputs ?? []);
  // Git may have pruned the tree of a task that failed long ago.
  const changed = await changedFiles(repo, note.tree, tree).catch(() => undefined);
  const isInput = (file: string): boolean =>
    MANIFEST.test(file) || declared.contains(file) || (terms.setup ?? '').includes(file);
  if (!changed || changed.some(isInput)) return false;
  for (const name of scratchIn(dir, note.kept))
    if (!note.scratch.includes(name)) await fs.promises.rm(path.join(dir, name), { recursive: true, force: true });
  return note.fingerprint === (await fingerprint(dir, note.kept).catch(() => undefined));
}

async function takeNote(bench: Bench, copied: readonly string[]): Promise<void> {
  const { dir, tree } = bench;
  const untracked = entries(await git(dir, ['ls-files', '-z', '--others', '--directory']));
  const made = untracked.filter((name) => !copied.includes(name));
  const own = made.filter((name) => !copied.some((file) => file.startsWith(name)));
  const isWhole =
    own.length === made.length &&
    made.length <= MOST_KEPT &&
    (await areInputsKnown(bench)) &&
    (await git(dir, ['diff', '--name-only'])) === '';
  const isPackages = (name: string): boolean =>
    NODE_MODULES.test(name) || (name === '.venv/' && KEEPS_VENV.test(bench.terms.setup ?? ''));
  const kept = isWhole ? own : own.filter(isPackages).slice(0, MOST_KEPT);
  const note: Note = {
    terms: termsOf(bench),
    tree,
    kept,
    isWhole,
    scratch: scratchIn(dir, kept),
    fingerprint: await fingerprint(dir, kept),
  };
  fs.writeFileSync(noteFile(dir), JSON.stringify(note));
}

/** Sets up a checkout that `clean` has just cleaned. */
export async function setUpWarm(repo: Repository, bench: Bench, userCheckout: string): Promise<Failure | undefined> {
  const command = bench.terms.setup;
  const note = readNote(bench);
  const isWarm = note !== undefined && (await isFresh(repo, bench, note));
  let copied = await copyIgnored(userCheckout, bench);
  if (!command || (isWarm && note.isWhole)) return undefined;
  fs.rmSync(noteFile(bench.dir), { force: true });
  const step = setUpStep(command);
  const hasKept = note !== undefined && note.kept.length > 0;
  // A command that cannot stand what it made before gets its chance from nothing.
  const isDone = hasKept && isWarm && !(await runStep(bench, step));
  if (hasKept && !isDone) {
    if (isWarm) bench.runs.pop();
    await git(bench.dir, ['read-tree', '--reset', '-u', bench.tree]);
    await clean(bench);
    copied = await copyIgnored(userCheckout, bench);
  }
  const failure = isDone ? undefined : await runTwice(bench, step);
  // Without a note, the next set-up is from nothing.
  if (!failure) await takeNote(bench, copied).catch(() => {});
  return failure;
}
