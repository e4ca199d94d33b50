// Writes the schemas for editors, and adds any new names to the released ones. It never takes a name away.
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './host/sandbox.ts';
import { editorSchema } from './reference/editor-schema.ts';
import { CONFIG, PLAN } from './reference/keys.ts';
import { currentNames, RELEASED_NAMES } from './reference/names.ts';

for (const format of [CONFIG, PLAN]) {
  fs.writeFileSync(path.join(ROOT, 'schemas', `${format.name}.schema.json`), JSON.stringify(editorSchema(format)));
}

const released = fs.readFileSync(RELEASED_NAMES, 'utf8').split('\n').filter(Boolean);
fs.writeFileSync(RELEASED_NAMES, `${[...new Set([...released, ...currentNames()])].sort().join('\n')}\n`);
