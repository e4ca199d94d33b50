import type { AgentName } from '../../config/money.ts';
import type { Adapter } from './adapter.ts';
import { claude } from './claude.ts';
import { codex } from './codex.ts';
import { copilot } from './copilot.ts';
import { opencode } from './opencode.ts';

export const ADAPTERS: Record<AgentName, Adapter> = { claude, codex, copilot, opencode };
