// The project's own rules, from the config.
import os from 'node:os';
import type { ProjectRule, Subjects } from '../../config/rules.ts';
import { nameMatches } from '../../plan/glob.ts';
import { Scope } from '../../plan/scope.ts';
import { clip } from '../../text.ts';
import { gitPath, realPath } from '../disk.ts';
import { type Effect, UNKNOWN } from '../effects.ts';
import { Options } from '../shell/options.ts';
import { programName } from '../shell/programs.ts';
import type { Objection, Situation } from './rule.ts';

/** A call's effects, and the use of the tool itself. */
export type Subject = Effect | { kind: 'tool'; name: string };

/** To deny, the pattern's words need only come in order, so that an option between them hides nothing. */
function commandMatches(pattern: string, [first = '', ...args]: string[], side: 'deny' | 'allow'): boolean {
  const [program = '', ...wanted] = pattern.split(/\s+/);
  if (side === 'allow') return program === first && wanted.every((word, index) => nameMatches(word, args[index] ?? ''));
  const isOption = (word: string): boolean => word.startsWith('-') && new Options(args).has(word);
  const rest = wanted.filter((word) => !isOption(word));
  const found = args.reduce(
    (count, arg) => (count < rest.length && nameMatches(rest[count] ?? '', arg) ? count + 1 : count),
    0,
  );
  return nameMatches(programName(program), programName(first)) && found === rest.length;
}

function pathMatches(pattern: string, effect: Extract<Effect, { path: string }>, side: 'deny' | 'allow'): boolean {
  const isAbsolute = /^(\/|~\/|[a-z]:)/i.test(pattern);
  if (!isAbsolute && !effect.checkout?.ours) return false;
  const slashed = (file: string): string => file.replaceAll('\\', '/');
  const scope = new Scope([isAbsolute ? slashed(realPath(pattern.replace(/^~/, () => os.homedir()))) : pattern]);
  const name = isAbsolute ? slashed(effect.path) : gitPath(effect.checkout?.root ?? '', effect.path);
  if (scope.contains(name)) return true;
  // A folder stands for what is in it: when it is the one that the pattern names, or is removed whole.
  const isRemoved = effect.kind === 'write' && effect.recursive && !effect.within && !pattern.startsWith('**');
  return (
    side === 'deny' &&
    (pattern.startsWith(`${name}/`) || (isRemoved === true && scope.overlaps(new Scope([`${name}/**`]))))
  );
}

/** What the subject is, in words, if `subjects` name it. */
export function matchOf(subjects: Subjects | undefined, subject: Subject, side: 'deny' | 'allow'): string | undefined {
  const when = (
    patterns: string[] | undefined,
    test: (pattern: string) => boolean,
    words: string,
  ): string | undefined => (patterns?.some(test) ? words : undefined);
  switch (subject.kind) {
    case 'tool':
      return when(subjects?.tools, (pattern) => nameMatches(pattern, subject.name), `the tool ${subject.name}`);
    case 'run':
      return when(
        subjects?.commands,
        (pattern) => commandMatches(pattern, subject.words, side),
        `running ${programName(subject.words[0] ?? '')} in this way`,
      );
    case 'network':
      return when(
        subjects?.network,
        (pattern) => nameMatches(pattern.toLowerCase(), subject.host),
        `reaching ${clip(subject.host.replace(UNKNOWN, 'the network'), 100)}`,
      );
    case 'read':
    case 'write':
      return when(
        subjects?.[subject.kind],
        (pattern) => pathMatches(pattern, subject, side),
        `${subject.kind === 'read' ? 'reading' : 'writing'} ${subject.path}`,
      );
    default:
      return undefined;
  }
}

export function rulesFor({ terms, role }: Situation): [string, ProjectRule][] {
  return Object.entries(terms.rules).filter(([, { roles }]) => !roles || roles.includes(role));
}

/** At most one objection from each rule. A rule's `allow` is an exception to its own `deny`, and to no other's. */
export function projectObjections(subjects: readonly Subject[], situation: Situation): Objection[] {
  return rulesFor(situation).flatMap(([name, { deny, allow, action, reason }]): Objection[] => {
    const found = subjects
      .map((subject) => !matchOf(allow, subject, 'allow') && matchOf(deny, subject, 'deny'))
      .find(Boolean);
    const why = reason ?? 'Find another way, or ask the user.';
    return found
      ? [{ rule: `rules.${name}`, action, reason: `this project's rules are against ${found}. ${why}` }]
      : [];
  });
}
