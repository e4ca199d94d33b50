import { StringDecoder } from 'node:string_decoder';

/** Gathers chunks of output into whole lines. One past `longest` characters comes out in pieces. */
export class Lines {
  private readonly decoder = new StringDecoder('utf8');
  private partial = '';

  constructor(private readonly longest: number) {}

  /** The lines that `chunk` completes, each with its newline. */
  add(chunk: Buffer): string {
    const text = this.decoder.write(chunk);
    const end = text.lastIndexOf('\n') + 1 || (this.partial.length > this.longest ? text.length : 0);
    const whole = end === 0 ? '' : this.partial + text.slice(0, end);
    this.partial = end === 0 ? this.partial + text : text.slice(end);
    return whole;
  }

  rest(): string {
    const rest = this.partial + this.decoder.end();
    this.partial = '';
    return rest;
  }
}
