// The ordinary programs that read and write files.
import path from 'node:path';
import { isKnown, UNKNOWN, type Write } from '../effects.ts';
import { type Analyser, forEach, type Invocation, unchanged } from './invocation.ts';
import { Options } from './options.ts';

async function readAll({ trace, place }: Invocation, words: readonly string[], unsure = false): Promise<undefined> {
  for (const word of words) await trace.read(place, word, unsure);
  return undefined;
}

async function writeAll(
  { trace, place }: Invocation,
  words: readonly string[],
  details?: Partial<Write>,
): Promise<undefined> {
  for (const word of words) await trace.write(place, word, details);
  return undefined;
}

/** Any word of a program that the guard does not know may name a file. */
export const unknownProgram: Analyser = (call) => {
  const words = call.args
    .map((arg) => arg.replace(/^--?[\w-]+=/, ''))
    .filter((arg) => !arg.startsWith('-') && !arg.includes('\n'));
  return readAll(call, words, true);
};

const reader: Analyser = async (call) => {
  const { operands } = new Options(call.args);
  await readAll(call, operands);
  return unchanged(call.place, call.program === 'cat' && operands.length === 0 ? call.input : undefined);
};

/** Its first operand is a pattern or a program, unless an option gave that. */
function filesAfterPattern(options: Options, givers: string): string[] {
  return options.operands.slice(options.has(givers) ? 0 : 1);
}

const search: Analyser = async (call) => {
  const options = new Options(call.args, '-e --regexp -f --file -A -B -C -m -g --glob -t --include --exclude');
  const files = filesAfterPattern(options, '-e --regexp -f --file --files');
  await readAll(call, files);
  const isFolder = (word: string): boolean => call.trace.isFolder(call.trace.resolve(call.place, word) ?? '');
  const named = (files.length > 0 ? files : ['.']).map((word) => (isFolder(word) ? `${word}/${UNKNOWN}` : word));
  return unchanged(call.place, options.has('-l --files-with-matches --files') ? named.join('\n') : undefined);
};

const awk: Analyser = async (call) => {
  const options = new Options(call.args, '-f -F -v -i');
  const files = filesAfterPattern(options, '-f');
  call.trace.add({ kind: 'unclear', text: options.operands[0] ?? '', language: 'other' });
  return options.value('-i') === 'inplace' ? writeAll(call, files) : readAll(call, files);
};

/** `-i` takes a suffix only if it is joined to it, but for macOS's `-i ''`. */
const streamEditor: Analyser = (call) => {
  const IN_PLACE = /^-[a-dg-hj-zE0]*i|^--in-place/;
  const args = call.args.filter((arg) => arg !== '').map((arg) => (IN_PLACE.test(arg) ? '-i' : arg));
  const options = new Options(args, call.program === 'perl' ? '-e -E' : '-e --expression -f --file');
  const givers = call.program === 'perl' ? '-e -E' : '-e --expression -f --file';
  if (call.program === 'perl')
    call.trace.add({ kind: 'unclear', text: args.concat(call.input ?? []).join(' '), language: 'other' });
  return (options.has('-i') ? writeAll : readAll)(call, filesAfterPattern(options, givers));
};

const remove: Analyser = (call) => {
  const options = new Options(call.args);
  return writeAll(call, options.operands, {
    how: 'delete',
    recursive: options.has('-r -R --recursive') || call.program === 'rimraf',
  });
};

/** cp, mv, ln and their kin. */
export const transfer: Analyser = async (call) => {
  const { trace, place, program } = call;
  const options = new Options(
    call.args,
    program === 'install' ? '-t --target-directory -m -o -g' : '-t --target-directory -S',
  );
  if (program === 'install' && options.has('-d')) return writeAll(call, options.operands, { how: 'mkdir' });
  const sources = [...options.operands];
  const target =
    options.value('-t --target-directory') ?? (program === 'ln' && sources.length === 1 ? '.' : sources.pop());
  if (target === undefined) return undefined;
  const resolved = trace.resolve(place, target);
  const isInto =
    !options.has('-T') &&
    (sources.length > 1 || target.endsWith('/') || (resolved !== undefined && trace.isFolder(resolved)));
  for (const source of sources) {
    const file = trace.resolve(place, source);
    const recursive = program !== 'ln' && file !== undefined && trace.isFolder(file);
    await (program === 'mv' ? trace.write(place, source, { how: 'move', recursive }) : trace.read(place, source));
    const name = path.posix.basename(source);
    const details = {
      within: recursive || !isKnown(source),
      becomes: file && program === 'cp' && !recursive ? { file } : undefined,
    };
    await trace.write(place, isInto ? `${target}/${name}` : target, {
      ...details,
      within: isInto || recursive ? details.within : false,
    });
  }
  return undefined;
};

/** `skipped` is the number of operands that are not files. */
function writer(valued = '', skipped = 0, details?: Partial<Write>): Analyser {
  return (call) => writeAll(call, new Options(call.args, valued).operands.slice(skipped), details);
}

const chmod: Analyser = (call) =>
  writer('', 1)({ ...call, args: call.args.map((arg) => arg.replace(/^-(?=[rwx]+$)/, 'a-')) });

const dd: Analyser = async (call) => {
  const named = (key: string): string[] =>
    call.args.flatMap((arg) => (arg.startsWith(key) ? [arg.slice(key.length)] : []));
  await readAll(call, named('if='));
  return writeAll(call, named('of='));
};

const sort: Analyser = async (call) => {
  const options = new Options(call.args, '-o --output -k -t');
  await readAll(call, options.operands);
  return writeAll(call, options.values('-o --output'));
};

const patch: Analyser = async (call) => {
  const options = new Options(call.args, '-p -i --input -d --directory');
  const [file] = options.operands;
  if (options.has('--dry-run')) return undefined;
  return file ? writeAll(call, [file]) : writeAll(call, [options.value('-d --directory') ?? '.'], { within: true });
};

export const FILE_PROGRAMS: [string, Analyser][] = [
  ...forEach(
    'cat tac ls tree head tail less more wc stat file du diff cmp cut uniq nl od xxd hexdump base64 md5sum sha1sum sha256sum shasum realpath readlink dirname basename',
    reader,
  ),
  ...forEach('grep egrep fgrep rg ag jq', search),
  ...forEach('awk gawk', awk),
  ...forEach('sed gsed perl', streamEditor),
  ...forEach('rm rmdir unlink shred rimraf', remove),
  ...forEach('cp mv ln install', transfer),
  ...forEach('tee sponge', writer()),
  ...forEach('chown chgrp', writer('', 1)),
  ['chmod', chmod],
  ['touch', writer('-d -t -r --date --reference')],
  ['truncate', writer('-s --size -r --reference')],
  ['mkdir', writer('-m --mode', 0, { how: 'mkdir' })],
  ['dd', dd],
  ['sort', sort],
  ['patch', patch],
];
