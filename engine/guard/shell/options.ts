/** A program's arguments, read as getopt reads them. */
export class Options {
  readonly operands: string[] = [];
  /** How many operands came before `--`, if it was given. */
  beforeDashes?: number;
  private readonly given: [name: string, value?: string][] = [];

  /**
   * `valued` names the options that take a value, separated by spaces. With `inOrder`, the first operand ends the
   * options, as it does for a program that runs another.
   */
  constructor(args: readonly string[], valued = '', inOrder = false) {
    const takesValue = new Set(valued.split(' '));
    for (let index = 0; index < args.length; index++) {
      const arg = args[index] ?? '';
      const ended = this.beforeDashes !== undefined || (inOrder && this.operands.length > 0);
      if (ended || !/^-./.test(arg)) this.operands.push(arg);
      else if (arg === '--') this.beforeDashes = this.operands.length;
      else if (arg.startsWith('--')) {
        const [, name = '', value] = /^([^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
        this.given.push([name, value ?? (takesValue.has(name) ? args[++index] : undefined)]);
      } else {
        for (let at = 1; at < arg.length; at++) {
          const name = `-${arg[at]}`;
          this.given.push([name, takesValue.has(name) ? arg.slice(at + 1) || args[++index] : undefined]);
          if (takesValue.has(name)) break;
        }
      }
    }
  }

  has(names: string): boolean {
    const wanted = names.split(' ');
    return this.given.some(([name]) => wanted.includes(name));
  }

  values(names: string): string[] {
    const wanted = names.split(' ');
    return this.given.flatMap(([name, value]) => (wanted.includes(name) && value !== undefined ? [value] : []));
  }

  value(names: string): string | undefined {
    return this.values(names).at(-1);
  }
}
