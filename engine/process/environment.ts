/** Set in every shell that an agent controls. What only a person may do is refused under it. */
export const AGENT_MARKER = 'PACELINE_AGENT';

export function underAgent(): boolean {
  return Boolean(process.env[AGENT_MARKER]);
}

// Git sets the first five for its hooks, and they would point a child at the user's checkout. Under the last,
// `node --test` reports to a parent runner and exits 0 whatever happened.
const LEAKS = ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE', 'GIT_COMMON_DIR', 'GIT_PREFIX', 'NODE_TEST_CONTEXT'];

export function childEnvironment(added: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const env = { ...process.env };
  for (const name of LEAKS) delete env[name];
  return { ...env, ...added };
}
