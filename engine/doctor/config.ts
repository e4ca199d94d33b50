import fs from 'node:fs';
import path from 'node:path';
import { PROJECT_CONFIG, userConfigFile } from '../config/load.ts';
import { explain } from '../refusal.ts';
import { listed } from '../text.ts';
import type { Problem, Result } from './check.ts';
import type { Subject } from './subject.ts';

export function checkConfig({ checkout, config, warnings, errors }: Subject): Result {
  if (!config) {
    const fix = 'Mend the file, or move it away: every key is optional.';
    const problem: Problem = { rule: 'config-invalid', severity: 'error', message: explain(errors.config), fix };
    return { summary: 'cannot be used', problems: [problem] };
  }
  const files = [PROJECT_CONFIG, userConfigFile()].filter((file) => fs.existsSync(path.resolve(checkout, file)));
  const fix = 'Edit the file. Until then Paceline carries on with it.';
  return {
    summary: listed(files) || 'no file, so the defaults hold',
    problems: warnings.map((message) => ({ rule: 'config-doubtful', severity: 'warning', message, fix })),
  };
}
