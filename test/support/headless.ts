import fs from 'node:fs';
import path from 'node:path';
import { claudeBinary, claudeEnvironment } from '../../scripts/host/claude.ts';
import { scriptedModel } from '../../scripts/host/model.ts';
import { Network } from '../../scripts/host/network.ts';

/** From here on the repository's CLI finds the real Claude Code, and a scripted model is all that it can reach. */
export async function withClaude(repo, cast) {
  const network = new Network();
  const errors = [];
  repo.onDone(() => {
    network.close();
    if (errors.length > 0) throw errors[0];
  });
  const url = await network.serve(scriptedModel(cast, errors));
  const bin = path.join(repo.dir, 'bin');
  fs.mkdirSync(bin);
  fs.symlinkSync(claudeBinary(), path.join(bin, 'claude'));
  Object.assign(repo.env, claudeEnvironment(repo, url), { PATH: bin + path.delimiter + repo.env.PATH });
  const [program, ...args] = repo.program;
  repo.program = network.wrap(program, args).flat();
}
