// The model's requests in one of Claude Code's transcripts, which has a row for each block of each reply.
import { recordOf } from '../input/json.ts';
import { GrowingFile } from '../process/growing-file.ts';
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
  private readonly file: GrowingFile;

  constructor(file: string) {
    this.file = new GrowingFile(file, LONGEST_ROW);
  }

  /** The rows that are new since the last call. */
  *news(): Generator<Request> {
    for (const row of this.file.records('assistant')) {
      const request = requestIn(row);
      if (request) yield request;
    }
  }
}
