import os from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    // The mode is one of test, long, agents, live, bench and look, and each has its own files.
    include: [`**/*.${mode}.ts`],
    globalSetup: ['./support/bundle.ts', ...(mode === 'agents' ? ['./agents/install.ts'] : [])],
    testTimeout: 120_000,
    hookTimeout: 240_000,
    // The tests mostly wait for child processes, so even a small machine runs several files at once.
    maxWorkers: Math.max(3, Math.min(8, os.availableParallelism())),
    maxConcurrency: 2,
    expect: { poll: { timeout: 60_000, interval: 50 } },
  },
}));
