/** @param {import('./cli.cjs').Finding} finding @returns {string} */
function findingLine({ file, line, severity, rule, message }) {
  const place = file ? `${file}:${line}: ` : line ? `line ${line}: ` : '';
  return `${place}${severity} (${rule}) ${message}`;
}

/** An answer of the CLI's, for a person. @param {import('./cli.cjs').Answer} answer @returns {string} */
function summaryOf({ error, sprint, tasks = [], review, failure, findings = review?.findings ?? [] }) {
  const lines = [
    error,
    sprint && `Sprint ${sprint.number}, on ${sprint.branch}`,
    ...tasks.map(({ id, state, reason }) => `${id}: ${state}${reason ? ` (${reason})` : ''}`),
    review && `Review: ${review.verdict}. No reviewer has read the code.`,
    failure?.message,
    failure?.lastLines,
    ...findings.map(findingLine),
  ];
  return lines.filter(Boolean).join('\n') || 'No findings.';
}

module.exports = { summaryOf };
