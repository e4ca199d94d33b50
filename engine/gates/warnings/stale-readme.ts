import path from 'node:path';
import { markdownRows } from '../../input/markdown.ts';
import { type Change, type Gate, paced, type Seen } from '../change/change.ts';
import { scriptsIn } from '../errors/runner/scripts.ts';
import type { Source } from '../syntax/source.ts';

const README = /(?:^|\/)readme(?:\.md|\.markdown)?$/i;
const SCRIPT = /\b(?:npm|pnpm|yarn|bun) run (?:-s |--silent )?(\w[\w:.-]{0,60}\w)(?![\w<*:/-])/g;
const TARGET = /(?:^|`|\$ )make ([a-z][\w-]{0,40})(?=$|`)/g;
const LINK = /\]\((?![\w+.-]{1,20}:|[#/<])([^()\s#?]{1,200})[)#? ]/g;
const RUN =
  /(?:^|`|\$ )(?:(?:node|python3?|bash|sh|tsx|go run) |(?=\.\/))((?:[\w.-]{1,60}\/){1,9}[\w.-]{1,60}\.\w{1,4})\b/g;
const QUOTED = /`((?:[\w.-]{1,60}\/){1,9}[\w.-]{1,60}\.\w{1,4})`/g;
/** Made by a build, so no tree has them. */
const BUILT = /(?:^|\/)(?:dist|build|out|target|coverage|node_modules|\.git)\//;

/** What a tree offers for a README to name. Scripts and targets are undefined where nothing defines any. */
interface Offer {
  paths: Set<string>;
  scripts?: Set<string>;
  targets?: Set<string>;
}

const isManifest = (file: string): boolean => /(?:^|\/)(?:package\.json|Makefile)$/.test(file) && !BUILT.test(file);

function offerOf(files: string[], manifests: Source[]): Offer {
  const paths = new Set(['.']);
  for (const file of files) for (let at = file; !paths.has(at); at = path.posix.dirname(at)) paths.add(at);
  const [packages, makefiles] = [/json$/, /Makefile$/].map((kind) => manifests.filter(({ file }) => kind.test(file)));
  const scripts = packages?.flatMap(({ text }) => Object.keys(scriptsIn(text) ?? {}));
  const targets = makefiles?.flatMap(({ text }) => text.match(/[\w-]+/g) ?? []);
  return {
    paths,
    scripts: packages?.length ? new Set(scripts) : undefined,
    targets: makefiles?.length ? new Set(targets) : undefined,
  };
}

/** What `text`, a line of the README `file`, names that is not on offer. */
function missing(file: string, text: string, inBlock: boolean, { paths, scripts, targets }: Offer): string[] {
  const named = (pattern: RegExp): string[] => [...text.matchAll(pattern)].map(([, name = '']) => name);
  const places = (name: string): string[] =>
    [path.posix.dirname(file), '.'].map((folder) =>
      path.posix.join(folder, name.replaceAll('%20', ' ')).replace(/\/$/, ''),
    );
  const isAbsent = (name: string): boolean =>
    !BUILT.test(name) && !places(name).some((place) => paths.has(place) || place.startsWith('..'));
  // A path under a folder that this project lacks is one in the reader's project.
  const isOurs = (name: string): boolean => places(path.posix.dirname(name)).some((place) => paths.has(place));
  return [
    ...named(SCRIPT)
      .filter((name) => scripts && !scripts.has(name))
      .map(() => 'a script that no package.json defines'),
    ...named(TARGET)
      .filter((name) => targets && !targets.has(name))
      .map(() => 'a target that no Makefile defines'),
    ...[...(inBlock ? [] : named(LINK)), ...[...named(RUN), ...named(QUOTED)].filter(isOurs)]
      .filter(isAbsent)
      .map(() => 'a file that does not exist'),
  ];
}

async function offers(change: Change): Promise<[Offer, Offer]> {
  const files = await change.paths();
  const manifests = await change.read(files.filter(isManifest));
  const changed = new Set(change.edits.map(({ after }) => after.file));
  const old = change.edits.flatMap(({ before }) => (before.exists ? before : []));
  const oldManifests = [
    ...manifests.filter(({ file }) => !changed.has(file)),
    ...old.filter(({ file }) => isManifest(file)),
  ];
  return [offerOf([...files, ...old.map(({ file }) => file)], oldManifests), offerOf(files, manifests)];
}

/** A line that the change left alone counts only if the change took away what it names. */
export const staleReadme: Gate = async (change) => {
  const edited = new Map(change.edits.flatMap(({ after }) => (README.test(after.file) ? [[after.file, after]] : [])));
  const takesAway = change.edits.some(
    ({ before, after }) => before.exists && (!after.exists || before.file !== after.file || isManifest(before.file)),
  );
  if (edited.size === 0 && !takesAway) return [];
  const [before, after] = await offers(change);
  const readmes = (await change.paths()).filter((file) => README.test(file) && (takesAway || edited.has(file)));
  const seen: Seen[] = [];
  for await (const { file, text: whole, isGenerated, isTest } of paced(await change.read(readmes))) {
    for (const { line, text, block } of isGenerated || isTest ? [] : markdownRows(whole)) {
      const lacks = (offer: Offer): string[] => missing(file, text.slice(0, 2000), block !== undefined, offer);
      const now = lacks(after);
      if (now.length > 0 && (edited.get(file)?.touched.has(line) || now.length > lacks(before).length)) {
        seen.push({ file, line, message: `The README names ${now[0]}.` });
      }
    }
  }
  return seen;
};
