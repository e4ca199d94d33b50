// The terminal: its width, its colours, and a live view that stays below whatever else is printed.
import type { Screen } from '../engine/operations/operation.ts';
import { printable } from '../engine/text.ts';
import { type Frame, type Line, plain, prose, type Tone, type View, widthOf } from '../engine/views/columns.ts';
import { forTerminal } from './advice.ts';

type Stream = NodeJS.WriteStream;

const CODES: Record<Tone, number> = { strong: 1, faint: 2, bad: 31, good: 32, wary: 33, busy: 36 };
const FRAME_MS = 250;
const WIDEST = 120;

const isTerminal = (stream: Stream): boolean => stream.isTTY === true && process.env.TERM !== 'dumb';

function frameOf(stream: Stream): Frame {
  return { columns: Math.min(WIDEST, (stream.isTTY && stream.columns) || 80), reword: forTerminal };
}

function painted(lines: readonly Line[], stream: Stream): string {
  if (!isTerminal(stream) || process.env.NO_COLOR) return printable(plain(lines));
  const paint = ({ text, tone }: Line[number]): string =>
    tone && text ? `\x1b[${CODES[tone]}m${printable(text)}\x1b[0m` : printable(text);
  return lines.map((line) => line.map(paint).join('')).join('\n');
}

class Region {
  private drawn = { text: '', widths: [] as number[] };
  private readonly timer = setInterval(() => this.draw(), FRAME_MS);

  constructor(
    private readonly stream: Stream,
    private readonly view: View,
  ) {
    this.draw();
  }

  /** `above` is printed for good, and the view is drawn again below it. */
  draw(above = ''): void {
    const lines = this.lines();
    const text = `${painted(lines, this.stream)}\n`;
    if (text === this.drawn.text && !above) return;
    this.stream.write(this.erasing() + above + text);
    this.drawn = { text, widths: lines.map((line) => widthOf(plain([line]))) };
  }

  end(): void {
    clearInterval(this.timer);
    this.stream.write(this.erasing());
  }

  /** A config that is half saved must not end a run by way of its picture. */
  private lines(): Line[] {
    const frame = { ...frameOf(this.stream), rows: Math.max(1, (this.stream.rows || 24) - 1) };
    try {
      return this.view(frame);
    } catch (error) {
      return prose(error instanceof Error ? error.message : String(error), frame, 'bad').slice(0, frame.rows);
    }
  }

  /** A terminal that has been made narrower has folded the lines that were drawn. */
  private erasing(): string {
    const columns = this.stream.columns || 80;
    const rows = this.drawn.widths.reduce((sum, width) => sum + Math.max(1, Math.ceil(width / columns)), 0);
    return rows > 0 ? `\r\x1b[${rows}A\x1b[J` : '';
  }
}

export class Terminal implements Screen {
  private region?: Region;

  /** With `isQuiet`, stdout is kept for JSON. */
  constructor(private readonly isQuiet: boolean) {}

  show(name: 'stdout' | 'stderr', view: View): (() => void) | undefined {
    if (!isTerminal(process[name]) || (this.isQuiet && name === 'stdout')) return undefined;
    this.region = new Region(process[name], view);
    return () => {
      this.region?.end();
      this.region = undefined;
    };
  }

  text(view: View): string {
    return painted(view(frameOf(process.stdout)), process.stdout);
  }

  /** A line of progress. */
  report(line: string): void {
    const text = `${printable(forTerminal(line))}\n`;
    if (this.region && process.stderr.isTTY) this.region.draw(text);
    else process.stderr.write(text);
  }
}
