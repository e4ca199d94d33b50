import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { findCycle } from '../../engine/plan/graph.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';

/** Type-only imports count too. */
function importsOf(id, source) {
  const specifiers = [...source.matchAll(/\b(?:from|import|require)\s*\(?['"](\.[^'"]*)['"]/g)];
  return { id, after: specifiers.map((match) => path.posix.join(path.posix.dirname(id), match[1])) };
}

const modules = ['engine', 'hooks', 'mcp-server', 'cli', 'dashboard', 'scripts']
  .flatMap((dir) =>
    fs.readdirSync(path.join(ROOT, dir), { recursive: true }).map((file) => `${dir}/${file.replaceAll('\\', '/')}`),
  )
  .filter((file) => /\.(tsx?|cjs)$/.test(file))
  .map((file) => importsOf(file, fs.readFileSync(path.join(ROOT, file), 'utf8')));

const outward = (all) =>
  all.filter(({ id, after }) => id.startsWith('engine/') && after.some((file) => !file.startsWith('engine/')));

it('the engine imports nothing from outside it', () => {
  expect(outward(modules)).toEqual([]);
  expect(outward([importsOf('engine/plan/x.ts', "import type { A } from '../../cli/help.ts';")])).toHaveLength(1);
});

it('no import is part of a cycle', () => {
  expect(findCycle(modules)).toBeUndefined();
  const backward = (module) =>
    module.id === 'engine/text.ts' ? importsOf(module.id, "import './project.ts';") : module;
  expect(findCycle(modules.map(backward))).toContain('engine/text.ts');
});
