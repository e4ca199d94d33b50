// The one step of action.yml.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { enter, prepareForSprint, requireCommitted, requireHistory } = require('./checkout.cjs');
const { paceline } = require('./cli.cjs');
const { readJob } = require('./inputs.cjs');
const { addSummary, annotateError, log, setOutputs } = require('./runner.cjs');
const { summaryOf } = require('./summary.cjs');

/** @typedef {import('./cli.cjs').Result & { branch?: string }} Ending */

/** @param {unknown} error @returns {Ending} */
const failed = (error) => ({
  status: 1,
  answer: { ok: false, error: error instanceof Error ? error.message : String(error) },
});

/** @param {import('./inputs.cjs').PlanJob} job @returns {Promise<Ending>} */
async function runPlan({ plan, runFlags }) {
  requireCommitted(plan);
  // A runner that keeps its checkout keeps Paceline's state, and this plan would join the earlier job's sprint.
  const { sprint } = (await paceline('status')).answer;
  if (sprint)
    throw new Error(
      `Sprint ${sprint.number} is still open in this checkout. End it with \`paceline close --abandon\`.`,
    );
  prepareForSprint();
  const submitted = await paceline('plan', 'submit', path.resolve(plan));
  if (submitted.status !== 0) return submitted;
  const ran = await paceline('run', '--approve', ...runFlags).catch(failed);
  const last = ran.status === 0 ? await paceline('review', '--sarif').catch(failed) : ran;
  return { ...last, branch: submitted.answer.sprint?.branch };
}

/** @returns {Promise<Ending>} */
async function perform() {
  const job = readJob(process.env);
  enter(job.dir);
  if (job.mode === 'plan') return runPlan(job);
  requireHistory(job.base);
  return paceline('gates', `--base=${job.base}`, '--sarif');
}

/** @param {Ending} ending */
function report({ status, answer: { sarif, ...answer }, branch = '' }) {
  const dir = fs.mkdtempSync(path.join(process.env.RUNNER_TEMP || os.tmpdir(), 'paceline-'));
  /** @param {string} name @param {object} value */
  const save = (name, value) => {
    fs.writeFileSync(path.join(dir, name), `${JSON.stringify(value, null, 2)}\n`);
    return path.join(dir, name);
  };
  const ok = status === 0;
  setOutputs({
    ok: String(ok),
    json: save('paceline.json', answer),
    sarif: sarif ? save('paceline.sarif', sarif) : '',
    branch,
  });
  const summary = summaryOf(answer);
  addSummary(`Paceline ${ok ? 'passed' : 'failed'}`, summary);
  if (!answer.error) log(summary);
  if (!ok) annotateError(answer.error ?? 'Paceline failed. The lines above say why.');
  process.exitCode = status;
}

void perform().catch(failed).then(report);
