// `npm run test:live`: the contract, against the server that the environment names. It leaves what it makes behind.
import { execFileSync } from 'node:child_process';
import { describe } from 'vitest';
import { DEFAULTS } from '../../engine/config/config.ts';
import { Project } from '../../engine/project.ts';
import { openTracker } from '../../engine/trackers/open.ts';
import { trackerContract } from '../support/contract.ts';
import { makeRepo } from '../support/repo.ts';

const { PACELINE_LIVE_KIND: kind, PACELINE_LIVE_REPO: repo, PACELINE_LIVE_REMOTE: remote } = process.env;

if (!['gitea', 'github'].includes(kind) || !repo) {
  throw new Error(
    'Set PACELINE_LIVE_KIND (gitea or github), PACELINE_LIVE_REPO (OWNER/NAME of a scratch repository) and the token.',
  );
}

describe(`${repo} on ${kind}`, () => {
  const connect = async () => {
    const cwd = makeRepo().repo;
    if (remote) execFileSync('git', ['remote', 'add', 'origin', remote], { cwd });
    const project = await Project.open(cwd, { signal: new AbortController().signal, report: console.log });
    return () => openTracker(project, { ...DEFAULTS.tracker, kind, repo }, 120);
  };
  trackerContract(connect, { many: 3 });
});
