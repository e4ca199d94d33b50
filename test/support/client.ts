import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { TOOL_PREFIX } from '../../engine/guard/call.ts';
import { ROOT } from '../../scripts/host/sandbox.ts';

export const LAUNCHER = path.join(ROOT, 'scripts', 'launcher', 'launch.cjs');

/** A real MCP client of the real server. */
export async function connect(repo) {
  const env = Object.fromEntries(Object.entries(repo.env).filter(([, value]) => value));
  const transport = new StdioClientTransport({
    command: process.execPath,
    args: [LAUNCHER, 'server'],
    cwd: repo.repo,
    env,
    stderr: 'ignore',
  });
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(transport);
  repo.onDone(() => client.close());

  const call = async (name, input = {}, _meta = undefined) => {
    const { content, isError = false } = await client.callTool({ name, arguments: input, _meta });
    return { text: content[0].text, isError };
  };
  const hook = async (fields) => JSON.parse((await call('hook', fields)).text);
  let uses = 0;

  /** One of Claude Code's agents, whose tool calls each pass the PreToolUse hook first. */
  const agent = (caller) => {
    const before = (tool, input, use = '') =>
      hook({ event: 'PreToolUse', ...caller, tool, input: JSON.stringify(input), use });
    return {
      ...caller,
      before,
      decision: async (tool, input) => (await before(tool, input)).hookSpecificOutput?.permissionDecision,
      /** The rule that denies the call, or else `allow` or `pass`. */
      async verdict(tool, input) {
        const { permissionDecision = 'pass', permissionDecisionReason = '' } =
          (await before(tool, input)).hookSpecificOutput ?? {};
        return /\(([\w.-]+)\):/.exec(permissionDecisionReason)?.[1] ?? permissionDecision;
      },
      /** Reports a finished call, and returns what the agent is told. */
      async after(tool_name, tool_input, tool_response = '') {
        const calls = JSON.stringify([{ tool_name, tool_input, tool_response }]);
        return (await hook({ event: 'PostToolBatch', agent: caller.agent, calls })).hookSpecificOutput
          ?.additionalContext;
      },
      async call(name, input = {}) {
        const use = `toolu_${++uses}`;
        await before(TOOL_PREFIX + name, input, use);
        return call(name, input, { 'claudecode/toolUseId': use });
      },
    };
  };

  /** An executor in a worktree made as Claude Code makes it. */
  const executor = (id) => {
    const cwd = path.join(repo.repo, '.claude', 'worktrees', `agent-${id}`);
    repo.git('worktree', 'add', '--quiet', '-b', `worktree-agent-${id}`, cwd, 'HEAD');
    return agent({ agent: id, role: 'paceline:executor', cwd });
  };

  const next = async () => JSON.parse((await call('sprint_next')).text);
  const offered = async () => (await next()).dispatch.map(({ task }) => task);
  return { client, transport, call, hook, agent, executor, next, offered };
}

/** Runs the hook that is a process of its own. */
export function runHook(repo, payload, env = {}) {
  const input = JSON.stringify({ cwd: repo.repo, session_id: 'first', ...payload });
  return JSON.parse(
    execFileSync(process.execPath, [LAUNCHER, 'hook'], { input, env: { ...repo.env, ...env }, encoding: 'utf8' }) ||
      '{}',
  );
}

export function typed(repo, command_name, command_args = '', env = {}) {
  return runHook(repo, { hook_event_name: 'UserPromptExpansion', command_name, command_args }, env);
}
