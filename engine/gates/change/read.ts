import { entries, git } from '../../git/git.ts';
import type { Repository } from '../../git/repository.ts';
import { listBlobs } from '../../git/trees.ts';
import { sourceOf } from '../syntax/source.ts';
import { AS_STORED, readBlobs } from './blobs.ts';
import { type Change, type Edit, editOf, paced } from './change.ts';

interface Entry {
  file: string;
  /** Empty where there is no plain file: nothing, a link or a submodule. */
  blob: string;
}

/** Only ids come from git's diff, so no setting or attribute that shapes a patch has a say. */
async function changedEntries({ home }: Repository, from: string, to: string): Promise<[Entry, Entry][]> {
  const args = ['diff-tree', '-r', '-z', '--raw', '--no-abbrev', '-M', '-l1000', '--end-of-options', from, to, '--'];
  const fields = entries(await git(home, args, { env: AS_STORED }));
  const pairs: [Entry, Entry][] = [];
  for (let at = 0; at < fields.length; ) {
    const [oldMode = '', newMode = '', oldBlob = '', newBlob = '', status = ''] = (fields[at++] ?? '')
      .slice(1)
      .split(' ');
    const oldFile = fields[at++] ?? '';
    const newFile = status.startsWith('R') ? (fields[at++] ?? '') : oldFile;
    pairs.push([
      { file: oldFile, blob: oldMode.startsWith('100') ? oldBlob : '' },
      { file: newFile, blob: newMode.startsWith('100') ? newBlob : '' },
    ]);
  }
  return pairs;
}

export async function readChange(repo: Repository, from: string, to: string): Promise<Change> {
  const pairs = await changedEntries(repo, from, to);
  const texts = await readBlobs(
    repo,
    pairs.flat().flatMap(({ blob }) => blob || []),
  );
  const edits: Edit[] = [];
  for await (const [old, now] of paced(pairs)) {
    const edit = editOf({ file: old.file, text: texts.get(old.blob) }, { file: now.file, text: texts.get(now.blob) });
    if (edit.before.exists || edit.after.exists) edits.push(edit);
  }
  let listing: Promise<Map<string, string>> | undefined;
  const blobs = (): Promise<Map<string, string>> => {
    listing ??= listBlobs(repo, to).then((rows) => new Map(rows.map((row) => [row.file, row.isPlain ? row.blob : ''])));
    return listing;
  };
  return {
    edits,
    paths: async () => [...(await blobs()).keys()],
    async read(files) {
      const ids = await blobs();
      const found = await readBlobs(
        repo,
        files.flatMap((file) => ids.get(file) || []),
      );
      return files.flatMap((file) => {
        const text = found.get(ids.get(file) ?? '');
        return text === undefined ? [] : [sourceOf(file, text)];
      });
    },
  };
}
