// Follows a script through its lists, branches and loops, keeping track of each way that things may stand: which
// folder it is in, what its variables hold, and which branch each checkout is on.
import type { AndOr, CompoundList, For, If, Pipeline, Statement, SyntaxNode } from 'unbash';
import { UNKNOWN } from '../effects.ts';
import type { Place, Trace } from '../trace.ts';
import { redirect, type Setting, simpleCommand } from './command.ts';
import { afterChild, type Flow, unchanged, withVariables } from './invocation.ts';
import { parseShell, requireShallow } from './syntax.ts';
import { expand, substituteWithin } from './words.ts';

const MAX_PLACES = 8;

interface Context {
  depth: number;
  source: string;
  input?: string;
  /** The text of the statement or pipeline that is being followed. */
  span?: string;
}

/** A heredoc's text lies after its command's, so a command that has one takes in the rest of the script. */
function within({ pos, end }: SyntaxNode, context: Context): Context {
  const own = context.source.slice(pos, end);
  return { ...context, span: context.span ?? (own.includes('<<') ? context.source.slice(pos) : own) };
}

function distinct(places: Place[]): Place[] {
  const unique = [...new Set(places)];
  if (unique.length < 2) return unique;
  return [...new Map(unique.map((place) => [JSON.stringify(place), place])).values()].slice(0, MAX_PLACES);
}

const either = ({ ok, failed }: Flow): Place[] => distinct([...ok, ...failed]);
const anyway = (places: Place[]): Flow => ({ ok: distinct(places), failed: distinct(places) });

export class Walker {
  private readonly functions = new Map<string, { body: SyntaxNode; source: string }>();

  constructor(private readonly trace: Trace) {}

  async script(source: string, place: Place, depth = 0): Promise<Flow> {
    const { script, broken } = parseShell(source, depth);
    if (broken) this.unclear(source);
    return this.list(script.commands, place, { depth, source });
  }

  private unclear(text: string): void {
    this.trace.plain = false;
    this.trace.add({ kind: 'unclear', text, language: 'shell' });
  }

  private setting(place: Place, context: Context): Setting {
    const { depth, source, input } = context;
    return {
      trace: this.trace,
      depth,
      input,
      unclear: () => this.unclear(context.span ?? source),
      script: (text, where, deeper) => this.script(text, where, deeper),
      substitute: async ({ commands, source: own = source }) => {
        const { output } = await this.list(commands, place, { source: own, depth: depth + 1 });
        return commands.length === 1 ? output : undefined;
      },
      call: (name, where, deeper) => {
        const defined = this.functions.get(name);
        return defined && this.node(defined.body, where, { source: defined.source, depth: deeper, input });
      },
    };
  }

  /** Code that seems unreachable is judged all the same, from `fallback`, since the guard may be wrong about that. */
  private async from(places: Place[], fallback: Place, node: SyntaxNode, context: Context): Promise<Flow> {
    if (places.length === 0) await this.node(node, fallback, context);
    const flows: Flow[] = [];
    for (const place of places) flows.push(await this.node(node, place, context));
    const output = flows.length === 1 ? flows[0]?.output : undefined;
    return {
      ok: distinct(flows.flatMap(({ ok }) => ok)),
      failed: distinct(flows.flatMap(({ failed }) => failed)),
      output,
    };
  }

  private async list(statements: readonly Statement[], place: Place, context: Context): Promise<Flow> {
    requireShallow(context.depth);
    let flow = unchanged(place);
    for (const statement of statements) flow = await this.from(either(flow), place, statement, context);
    return flow;
  }

  private async andOr({ commands, operators }: AndOr, place: Place, context: Context): Promise<Flow> {
    let flow: Flow = { ok: [place], failed: [] };
    for (const [index, command] of commands.entries()) {
      const isOr = operators[index - 1] === '||';
      const next = await this.from(isOr ? flow.failed : flow.ok, place, command, context);
      flow = isOr
        ? { ok: distinct([...flow.ok, ...next.ok]), failed: next.failed }
        : { ok: next.ok, failed: distinct([...flow.failed, ...next.failed]) };
    }
    return flow;
  }

  private async pipeline({ commands, prefixes }: Pipeline, place: Place, context: Context): Promise<Flow> {
    let flow = unchanged(place, context.input);
    for (const command of commands) {
      const next = await this.from(either(flow), place, command, { ...context, input: flow.output });
      flow = commands.length > 1 ? afterChild(next, place) : next;
    }
    return prefixes.some(({ type }) => type === 'Negation') ? { ok: flow.failed, failed: flow.ok } : flow;
  }

  private async branches(node: If, place: Place, context: Context): Promise<Flow> {
    let untaken = [place];
    const ends: Place[] = [];
    for (const { clause, then } of [node, ...node.elif]) {
      const test = await this.from(untaken, place, clause, context);
      ends.push(...either(await this.from(test.ok, place, then, context)));
      untaken = test.failed;
    }
    return anyway([...ends, ...(node.else ? either(await this.from(untaken, place, node.else, context)) : untaken)]);
  }

  private async loop({ name, wordlist, body }: Omit<For, 'type'>, place: Place, context: Context): Promise<Flow> {
    const values = wordlist ? [] : [UNKNOWN];
    for (const word of wordlist ?? [])
      values.push(...(await expand(word, place, this.setting(place, context).substitute)));
    let places = [place];
    for (const value of values.length > 0 && values.length <= 100 ? values : [UNKNOWN]) {
      const bound = places.map((each) => withVariables(each, { [name.value]: value }));
      places = either(await this.from(bound, place, body, context));
    }
    return anyway(places);
  }

  /** Each body may run or not. */
  private async perhaps(bodies: CompoundList[], starts: Place[], place: Place, context: Context): Promise<Flow> {
    const ends = [...starts];
    for (const body of bodies) ends.push(...either(await this.from(starts, place, body, context)));
    return anyway(ends);
  }

  private async node(node: SyntaxNode, place: Place, context: Context): Promise<Flow> {
    this.trace.step();
    switch (node.type) {
      case 'Statement': {
        const flow = await this.node(node.command, place, context);
        return node.background ? anyway([place, ...either(afterChild(flow, place))]) : flow;
      }
      case 'Command':
        return simpleCommand(node, place, this.setting(place, within(node, context)));
      case 'CompoundList':
        return this.list(node.commands, place, context);
      case 'AndOr':
        return this.andOr(node, place, context);
      case 'Pipeline':
        return this.pipeline(node, place, within(node, context));
      case 'BraceGroup':
        return this.node(node.body, place, context);
      case 'Subshell':
      case 'Coproc': {
        const flow = afterChild(await this.node(node.body, place, context), place);
        return either(flow).length > 0 ? flow : unchanged(place);
      }
      case 'Redirected': {
        const input = await redirect(node.redirects, place, this.setting(place, context));
        return this.node(node.command, place, { ...context, input });
      }
      case 'If':
        return this.branches(node, place, context);
      case 'For':
      case 'Select':
        return this.loop(node, place, context);
      case 'While':
        return this.perhaps([node.body], either(await this.node(node.clause, place, context)), place, context);
      case 'ArithmeticFor':
        return this.perhaps([node.body], [place], place, context);
      case 'Case':
        await substituteWithin(node.word, this.setting(place, context).substitute);
        return this.perhaps(
          node.items.map(({ body }) => body),
          [place],
          place,
          context,
        );
      case 'Function':
        this.trace.plain = false;
        this.functions.set(node.name.value, { body: node.body, source: context.source });
        return unchanged(place);
      default:
        this.trace.plain = false;
        await substituteWithin(node, this.setting(place, context).substitute);
        return unchanged(place);
    }
  }
}
