import fs from 'node:fs';
import path from 'node:path';
import { HOOK_TOOL } from '../../engine/guard/call.ts';

interface Handler {
  type?: string;
  server?: string;
  tool?: string;
}

/** The scripts, servers and versions that the plugin's JSON files name. */
export function checkWiring(root: string): string[] {
  const read = (file: string): string => fs.readFileSync(path.join(root, file), 'utf8');
  const problems: string[] = [];
  for (const file of ['hooks/hooks.json', '.mcp.json']) {
    for (const [, script = ''] of read(file).matchAll(/\$\{CLAUDE_PLUGIN_ROOT\}\/([^"\s\\]+)/g)) {
      if (!fs.existsSync(path.join(root, script))) problems.push(`${file}: the script ${script} is missing.`);
    }
  }
  const plugin: { name: string; version: string } = JSON.parse(read('.claude-plugin/plugin.json'));
  const servers = Object.keys(JSON.parse(read('.mcp.json')).mcpServers).map((name) => `plugin:${plugin.name}:${name}`);
  const events: Record<string, { hooks: Handler[] }[]> = JSON.parse(read('hooks/hooks.json')).hooks;
  for (const { type, server = '', tool } of Object.values(events)
    .flat()
    .flatMap(({ hooks }) => hooks)) {
    if (type === 'mcp_tool' && (!servers.includes(server) || tool !== HOOK_TOOL))
      problems.push(`hooks/hooks.json: ${server} has no hook tool ${tool}.`);
  }
  if (plugin.version !== JSON.parse(read('package.json')).version)
    problems.push('.claude-plugin/plugin.json: its version is not that of package.json.');
  return problems;
}
