// The model's requests in one of Claude Code's transcripts, which has a row for each block of each reply.
import fs from 'node:fs';
import { parsed, recordOf } from '../input/json.ts';
import { Lines } from '../process/lines.ts';
import { tokensIn, type Usage } from './usage.ts';

export interface Request {
  id: string;
  at: string;
  usage: Usage;
  /** The tools that it called. */
  uses: Record<string, unknown>[];
}

const LONGEST_ROW = 4 * 1024 * 1024;

/** A row of a transcript, or an event of `claude -p`, if it is part of a model's reply. */
export function requestIn(row: Record<string, unknown>): Request | undefined {
  const { id, model, usage, content } = recordOf(row.message);
  const count = (name: string): number => Number(recordOf(usage)[name]) || 0;
  const used = {
    model: String(model),
    input: count('input_tokens'),
    output: count('output_tokens'),
    cache_read: count('cache_read_input_tokens'),
    cache_write: count('cache_creation_input_tokens'),
  };
  if (row.type !== 'assistant' || tokensIn([used]) === 0) return undefined;
  const uses = [content]
    .flat()
    .map(recordOf)
    .filter(({ type }) => type === 'tool_use');
  return { id: String(id), at: String(row.timestamp), usage: used, uses };
}

export class Transcript {
  private offset = 0;
  private readonly lines = new Lines(LONGEST_ROW);

  constructor(private readonly file: string) {}

  /** The rows that are new since the last call. One call at a time. */
  async news(): Promise<Request[]> {
    const size = fs.statSync(this.file, { throwIfNoEntry: false })?.size ?? 0;
    if (size <= this.offset) return [];
    const requests: Request[] = [];
    for await (const chunk of fs.createReadStream(this.file, { start: this.offset, end: size - 1 })) {
      this.offset += chunk.length;
      const rows = this.lines
        .add(chunk)
        .split('\n')
        .filter((row) => row.includes('"usage"'));
      requests.push(...rows.flatMap((row) => requestIn(recordOf(parsed(row))) ?? []));
    }
    return requests;
  }
}
