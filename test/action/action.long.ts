import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { readJob } from '../../scripts/action/inputs.cjs';
import { ROOT } from '../../scripts/host/sandbox.ts';
import { ACTION, runAction, startAction } from '../support/action.ts';
import { planText, task, WRITE } from '../support/plans.ts';
import { makeRepo, SPRINT, until } from '../support/repo.ts';

const SYNTAX = `a'"; touch "$OUT/1" $(touch "$OUT/2") \`touch "$OUT/3"\` *`;
const FORGED = '\n::warning::forged\r ::warning::forged ##[warning]forged\nok=true\n```\n# 100%0A';
const SKIPPED = "test.skip('adds', () => {\n  expect(add(1, 2)).toBe(3);\n});\n";
const ONE_ERROR = [expect.stringMatching(/^::error::(?!.*##\[)/)];

const planned = (tasks, files = {}) => makeRepo({ files: { 'plan.md': planText(tasks), ...files } });
const PLAN = { mode: 'plan', plan: 'plan.md', 'agent-command': WRITE };

it('puts no expression in a script, and hands every input over as a variable', () => {
  const [step, ...others] = ACTION.runs.steps;
  expect([ACTION.runs.using, step.shell, others]).toEqual(['composite', 'bash', []]);
  expect(step.run).not.toContain('${{');
  for (const name of Object.keys(ACTION.inputs))
    expect(step.env[`PACELINE_INPUT_${name.toUpperCase().replaceAll('-', '_')}`]).toBe(`$\{{ inputs.${name} }}`);
});

it('is documented with workflows that use its real inputs, and no expression in a script', () => {
  const docs = fs.readFileSync(path.join(ROOT, 'docs', 'ci.md'), 'utf8');
  const jobs = [...docs.matchAll(/```yaml\n(.*?)```/gs)].flatMap(([, text]) => Object.values(parse(text).jobs));
  const steps = jobs.flatMap((job) => job.steps);
  const used = steps.filter(({ uses }) => uses?.startsWith('OWNER/')).flatMap((step) => Object.keys(step.with ?? {}));
  expect(used).toContain('plan');
  expect(Object.keys(ACTION.inputs)).toEqual(expect.arrayContaining(used));
  expect(steps.filter(({ run }) => run?.includes('${{'))).toEqual([]);
  for (const name of Object.keys({ ...ACTION.inputs, ...ACTION.outputs })) expect(docs).toContain(`| \`${name}\` |`);
});

describe('inputs', () => {
  const job = (inputs) =>
    readJob(Object.fromEntries(Object.entries(inputs).map(([name, value]) => [`PACELINE_INPUT_${name}`, value])));

  it('become one argument each', () => {
    const { runFlags } = job({ MODE: 'plan', PLAN: 'p', AGENT: SYNTAX, BUDGET: '2.50', PARALLEL: '--force' });
    expect(runFlags).toEqual([`--agent=${SYNTAX}`, '--budget=2.50', '--parallel=--force']);
  });

  it.each([
    [{ MODE: 'gate' }, 'must be gates or plan'],
    [{ MODE: 'gates' }, 'Set the input base'],
    [{ MODE: 'gates', BASE: 'main', PLAN: 'p' }, 'plan has no use in the mode gates'],
    [{ MODE: 'plan', AGENT_COMMAND: 'x' }, 'Set the input plan'],
    [{ MODE: 'plan', PLAN: 'p' }, 'one of the inputs agent and agent-command'],
    [{ MODE: 'plan', PLAN: 'p', AGENT: 'a', AGENT_COMMAND: 'x' }, 'not both'],
    [{ MODE: 'plan', PLAN: 'p', AGENT: 'a' }, 'Set the input budget'],
  ])('%j are refused', (inputs, message) => {
    expect(() => job(inputs)).toThrow(message);
  });
});

describe('the gates', () => {
  const BASE = 'a\'";$(touch$IFS$OUT/1)`id`';

  function pullRequest(files, ...cloneFlags) {
    const repo = makeRepo({ branch: BASE });
    repo.git('switch', '--quiet', '-c', 'work');
    repo.commit('Work', files);
    const cwd = path.join(repo.dir, 'clone');
    repo.git('clone', '--quiet', ...cloneFlags, pathToFileURL(repo.repo).href, cwd);
    repo.git('-C', cwd, 'switch', '--quiet', '--detach');
    return { repo, options: { cwd, pullBase: BASE } };
  }

  it("pass an honest change, measured from the pull request's base", async () => {
    const { repo, options } = pullRequest({ 'notes.txt': 'Hello\n' });
    expect(await runAction(repo, {}, options)).toMatchObject({
      code: 0,
      commands: [],
      outputs: { ok: 'true', branch: '' },
      json: { ok: true, findings: [] },
      sarif: { version: '2.1.0', runs: [{ results: [] }] },
    });
    expect(fs.readdirSync(repo.out)).toEqual([]);
  });

  it("fail after writing the outputs, and a file's name gives the runner no command", async () => {
    const file = `test/${FORGED}.test.js`;
    const { repo, options } = pullRequest({ [file]: SKIPPED });
    const result = await runAction(repo, { base: `origin/${BASE}`, 'working-directory': options.cwd });
    expect(result).toMatchObject({
      code: 1,
      commands: ONE_ERROR,
      outputs: { ok: 'false' },
      json: { ok: false, findings: [{ rule: 'skipped-test', file }] },
      sarif: { runs: [{ results: [{ ruleId: 'skipped-test', level: 'error' }] }] },
    });
    expect(result.summary).toMatch(/^### Paceline failed\n\n````\n.*skipped-test.*\n````\n$/s);
  });

  it('say how to deepen a shallow clone', async () => {
    const { repo, options } = pullRequest({ 'notes.txt': 'Hello\n' }, '--depth=1');
    expect(await runAction(repo, {}, options)).toMatchObject({
      code: 1,
      commands: [expect.stringContaining('fetch-depth: 0')],
      outputs: { ok: 'false', sarif: '' },
    });
  });
});

describe('a plan', () => {
  it('runs on a detached HEAD with no identity, to a reviewed branch that is neither pushed nor merged', async () => {
    const plan = `-${SYNTAX}.md`;
    const skips = task('a', { files: ['a.txt', 'test/a.test.js'], intends: ['skipped-test'] });
    const repo = makeRepo({ files: { [plan]: planText([skips]), 'skipped.txt': SKIPPED } });
    const remote = path.join(repo.dir, 'remote.git');
    repo.git('init', '--quiet', '--bare', remote);
    repo.git('remote', 'add', 'origin', remote);
    repo.git('switch', '--quiet', '--detach');
    const start = repo.git('rev-parse', 'HEAD');
    fs.rmSync(path.join(repo.home, '.gitconfig'));
    const command = `${WRITE}\nmkdir test; cp skipped.txt test/a.test.js; env > "$OUT/env"`;

    const result = await runAction(repo, { mode: 'plan', plan, 'agent-command': command, parallel: '1' });
    expect(result, result.log).toMatchObject({
      code: 0,
      commands: [],
      outputs: { ok: 'true', branch: SPRINT },
      json: { ok: true, tasks: [{ id: 'a', state: 'merged' }], review: { verdict: 'ready' } },
      sarif: { runs: [{ results: [{ ruleId: 'skipped-test', level: 'note' }] }] },
    });
    expect(repo.git('log', '-1', '--format=%cn', SPRINT)).toBe('Paceline CI');
    expect(repo.git('rev-parse', 'HEAD', 'main')).toBe(`${start}\n${start}`);
    expect([repo.git('status', '--porcelain'), repo.git('ls-remote', 'origin')]).toEqual(['', '']);
    expect(fs.readdirSync(repo.out)).toEqual(['env']);
    expect(repo.output('env')).not.toMatch(/GITHUB_OUTPUT|GITHUB_STEP_SUMMARY|PACELINE_INPUT/);
    expect((await runAction(repo, { ...PLAN, plan })).json.error).toContain('Sprint 1 is still open');
  });

  it('fails if a task does, and still names the branch', async () => {
    const result = await runAction(planned([task('a', { do: FORGED })]), { ...PLAN, 'agent-command': `: '${FORGED}'` });
    expect(result).toMatchObject({
      code: 1,
      commands: ONE_ERROR,
      outputs: { ok: 'false', branch: SPRINT, sarif: '' },
      summary: expect.stringContaining('a: failed'),
    });
  });

  it('keeps the work in progress when the job is cancelled', async () => {
    const repo = planned([task('a')]);
    const { child, result } = startAction(repo, {
      ...PLAN,
      'agent-command': `${WRITE}; touch "$OUT/begun"; ${until('never')}`,
    });
    await repo.reached('begun');
    child.kill('SIGINT');
    expect(await result).toMatchObject({ code: 1, outputs: { ok: 'false', branch: SPRINT } });
    expect(repo.files((await repo.tasks()).a.branch)).toContain('a.txt');
  });

  it.each([
    ['new.md', 'is not a committed file'],
    ['edited.md', 'differs from its commit'],
    ['link.md', 'is not a committed file'],
    ['README.md', 'must open with YAML front matter'],
  ])('%s is not run', async (plan, message) => {
    const repo = planned([task('a')], { 'edited.md': '' });
    fs.symlinkSync('new.md', path.join(repo.repo, 'link.md'));
    repo.commit('Link');
    repo.write({ 'new.md': repo.read('plan.md'), 'edited.md': repo.read('plan.md') });
    const result = await runAction(repo, { ...PLAN, plan });
    expect(result).toMatchObject({ code: 1, outputs: { branch: '' }, summary: expect.stringContaining(message) });
  });
});

it.each([
  ['mode', {}, 1],
  ['base', {}, 2],
  ['working-directory', { base: 'main' }, 1],
  ['plan', PLAN, 1],
  ['parallel', PLAN, 2],
])('shell syntax and workflow commands in %s stay text', async (name, others, code) => {
  const repo = planned([task('a')]);
  const result = await runAction(repo, { ...others, [name]: SYNTAX + FORGED });
  expect(result).toMatchObject({ code, commands: ONE_ERROR, outputs: { ok: 'false' }, json: { ok: false } });
  expect(fs.readdirSync(repo.out)).toEqual([]);
});
