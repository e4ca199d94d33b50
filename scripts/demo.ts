import { COMMANDS, demoCast } from './demo/cast.ts';
import { fetchRepository, PACKAGE } from './demo/repository.ts';
import { type } from './host/claude.ts';
import { isolated } from './host/network.ts';
import { ROOT, Sandbox } from './host/sandbox.ts';
import { ensureBundles } from './launcher/launch.cjs';

const show = (text: string): void => console.log(text.replace(/^/gm, '  '));

console.log(`THE MODEL IS SCRIPTED: its plan, its code and its one mistake were written in advance.
All else is real: Claude Code, the plugin, git, and the tests of ${PACKAGE}.
It needs no account, and runs in a scratch home${isolated ? ' with no network' : ''}.`);

const sandbox = new Sandbox();
try {
  ensureBundles();
  fetchRepository(sandbox);
  const cast = demoCast(show);
  for (const command of COMMANDS) {
    console.log(`\n> ${command}`);
    const { shown, said, denials } = await type(sandbox, command, { cast, args: ['--plugin-dir', ROOT] });
    show([shown, said === 'Done.' ? '' : said].filter(Boolean).join('\n'));
    if (denials.length > 0) throw new Error(`A permission was denied: ${JSON.stringify(denials)}`);
  }
  console.log('\n$ git log --graph --oneline main');
  show(sandbox.git('log', '--graph', '--oneline', 'main'));
  const merges = Number(sandbox.git('rev-list', '--count', '--merges', 'main'));
  if (merges !== 4) throw new Error(`${merges} of the 4 tasks reached main.`);
} catch (error) {
  console.error(`\nThe demo failed. ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
} finally {
  sandbox.remove();
}
