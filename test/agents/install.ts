import { ensureAgentClis } from '../../scripts/host/agent-clis.ts';

export function setup() {
  ensureAgentClis();
}
