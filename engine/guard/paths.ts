import fs from 'node:fs';
import path from 'node:path';

/** Where a write to `file` would really land. Undefined for a link that leads nowhere, which a write would follow. */
function realTarget(file: string): string | undefined {
  try {
    return fs.realpathSync.native(file);
  } catch {
    const [parent, name] = [path.dirname(file), path.basename(file)];
    if (parent === file || name === '..' || fs.lstatSync(file, { throwIfNoEntry: false })) return undefined;
    const folder = realTarget(parent);
    return folder && path.join(folder, name);
  }
}

/** `file` as git would name it within `root`, with links and `..` resolved. Undefined if it lies outside. */
export function pathWithin(root: string, cwd: string, file: string): string | undefined {
  const target = realTarget(path.isAbsolute(file) ? file : `${cwd}${path.sep}${file}`);
  if (!target) return undefined;
  const relative = path.relative(root, target);
  const names = relative.split(path.sep);
  return path.isAbsolute(relative) || names[0] === '..' ? undefined : names.join('/');
}
