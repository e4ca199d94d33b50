// The ordinary programs that reach the network.
import { isKnown, UNKNOWN } from '../effects.ts';
import type { Trace } from '../trace.ts';
import { transfer } from './files.ts';
import { type Analyser, forEach } from './invocation.ts';
import { Options } from './options.ts';

/** A URL, `user@host:path`, or a bare host. */
export function reach(trace: Trace, address: string): void {
  const authority = address.replace(/^[a-z][a-z0-9+.-]*:\/\//i, '').split(/[/?#\\]/, 1)[0] ?? '';
  const host = authority
    .slice(authority.lastIndexOf('@') + 1)
    .replace(/:[^\]]*$/, '')
    .replace(/\.$/, '');
  trace.add({ kind: 'network', host: isKnown(host) ? host.toLowerCase() : UNKNOWN, url: address });
}

export const isRemote = (word: string): boolean => /^(?!file:)[^/]{2,}:/.test(word);

const UPLOADS = '-d --data --data-binary --data-urlencode --json -F --form';
const CURL_VALUES = `${UPLOADS} --data-raw -o --output -H --header -X --request -u --user -T --upload-file -A --user-agent -e -b -c -m --max-time --connect-timeout -w --write-out --retry -x --proxy -K -D --url`;

const curl: Analyser = async ({ trace, place, args }) => {
  const options = new Options(args, CURL_VALUES);
  for (const url of [...options.operands, ...options.values('--url -x --proxy')]) {
    if (url.startsWith('file://')) await trace.read(place, url.slice('file://'.length));
    else reach(trace, url);
  }
  const sent = options.values(UPLOADS).flatMap((data) => /^(?:\w+=)?@(.*)/.exec(data)?.[1] ?? []);
  for (const file of [...sent, ...options.values('-T --upload-file')]) await trace.read(place, file);
  for (const file of options.values('-o --output -D -c')) if (file !== '-') await trace.write(place, file);
  if (options.has('-O --remote-name')) await trace.write(place, '.', { within: true });
  return undefined;
};

const wget: Analyser = async ({ trace, place, args }) => {
  const options = new Options(args, '-O --output-document -P --directory-prefix -o -t -T -U --header --post-data');
  for (const url of options.operands) reach(trace, url);
  const file = options.value('-O --output-document');
  if (options.has('--spider') || options.operands.length === 0 || file === '-') return undefined;
  await trace.write(place, file ?? options.value('-P --directory-prefix') ?? '.', { within: file === undefined });
  return undefined;
};

const connect: Analyser = async ({ trace, args }) => {
  const { operands } = new Options(args, '-i -p -l -o -F -J -L -R -w', true);
  const host = operands.find((word) => !/^(GET|POST|PUT|PATCH|DELETE)$/.test(word));
  if (host !== undefined) reach(trace, host);
  return undefined;
};

const copy: Analyser = async (call) => {
  const { trace, place } = call;
  const options = new Options(call.args, call.program === 'scp' ? '-i -P -o -F -J' : '-e --exclude --include');
  const { operands } = options;
  const target = operands.at(-1) ?? '';
  if (options.has('--dry-run -n')) return undefined;
  if (options.has('--delete') && !isRemote(target))
    await trace.write(place, target, { how: 'delete', recursive: true, within: true });
  if (!operands.some(isRemote)) return transfer({ ...call, args: ['--', ...operands] });
  for (const word of operands) {
    if (isRemote(word)) reach(trace, word);
    else await (word === target ? trace.write(place, word, { within: true }) : trace.read(place, word));
  }
  return undefined;
};

export const NETWORK_PROGRAMS: [string, Analyser][] = [
  ...forEach('ssh sftp nc ncat telnet ftp http https xh', connect),
  ...forEach('scp rsync', copy),
  ['curl', curl],
  ['wget', wget],
];
