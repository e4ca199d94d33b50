import type { AgentName } from '../../config/money.ts';
import type { Adapter } from './adapter.ts';
import { claude } from './claude.ts';

export const ADAPTERS: Partial<Record<AgentName, Adapter>> = { claude };
