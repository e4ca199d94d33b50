import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { ROOT } from '../../scripts/host/sandbox.ts';

export const ACTION = parse(fs.readFileSync(path.join(ROOT, 'action.yml'), 'utf8'));

function evaluate(text, context) {
  return text.replace(/\$\{\{ (\S+) \}\}/g, (_, name) => {
    const value = name.split('.').reduce((inner, key) => inner?.[key], context);
    if (value === undefined) throw new Error(`action.yml names ${name}, which nothing gives.`);
    return value;
  });
}

/** Starts action.yml's step with bash, as a runner's documentation says that it does. */
export function startAction(repo, given, { pullBase = '', cwd = repo.repo } = {}) {
  const [step] = ACTION.runs.steps;
  const defaults = Object.entries(ACTION.inputs).map(([name, input]) => [name, input.default ?? '']);
  const context = {
    inputs: { ...Object.fromEntries(defaults), ...given },
    github: { action_path: ROOT, base_ref: pullBase },
  };
  const temp = fs.mkdtempSync(path.join(repo.dir, 'runner temp '));
  const [script, output, summary] = ['step.sh', 'output', 'summary'].map((name) => path.join(temp, name));
  fs.writeFileSync(script, evaluate(step.run, context));
  const env = {
    ...Object.fromEntries(Object.entries(step.env).map(([name, value]) => [name, evaluate(value, context)])),
    RUNNER_TEMP: temp,
    GITHUB_OUTPUT: output,
    GITHUB_STEP_SUMMARY: summary,
  };
  const bash = Object.assign(Object.create(repo), { program: ['bash', '--noprofile', '--norc', '-eo', 'pipefail'] });
  const { child, ended } = bash.start([script], { cwd, env });
  const result = ended.then(({ code, all }) => {
    const written = [...repo.read(output).matchAll(/(\w+)<<(.+)\n([\s\S]*?)\n\2\n/gy)];
    const steps = { [step.id]: { outputs: Object.fromEntries(written.map(([, name, , value]) => [name, value])) } };
    const outputs = Object.fromEntries(
      Object.entries(ACTION.outputs).map(([name, { value }]) => [name, evaluate(value, { steps })]),
    );
    const [json, sarif] = [outputs.json, outputs.sarif].map((file) => file && JSON.parse(repo.read(file)));
    const commands = all.split(/[\r\n]/).filter((line) => /^\s*::|##\[/.test(line));
    return { code, log: all, commands, outputs, json, sarif, summary: repo.read(summary) };
  });
  return { child, result };
}

export const runAction = (...args) => startAction(...args).result;
