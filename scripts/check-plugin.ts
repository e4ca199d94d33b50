// Finds what `claude plugin validate` misses.
import { ROOT } from './host/sandbox.ts';
import { checkPrompts } from './plugin-check/prompts.ts';
import { checkWiring } from './plugin-check/wiring.ts';

const problems = [...checkPrompts(ROOT), ...checkWiring(ROOT)];
console.log(problems.join('\n') || 'The plugin is whole.');
process.exitCode = problems.length > 0 ? 1 : 0;
