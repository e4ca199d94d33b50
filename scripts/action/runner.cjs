// Speaking to the runner. Plans, diffs and agents write much of the text, and none of it may pass for a command.
const { randomUUID } = require('node:crypto');
const fs = require('node:fs');

/** Well under the 1 MiB of a step's summary, whatever the characters. */
const MOST_SHOWN = 60_000;

/** A runner obeys `##[command]` anywhere in a line. @param {string} text @returns {string} */
const defused = (text) => text.replaceAll('##[', '## [');

/** It obeys `::command::` at the start of a line, even after spaces. @param {string} text */
function log(text) {
  for (const line of text.split(/\r\n?|\n/)) console.log(`| ${defused(line)}`);
}

/** @param {string} message */
function annotateError(message) {
  console.log(`::error::${defused(message).replace(/[%\r\n]/g, encodeURIComponent)}`);
}

/** @param {Record<string, string>} outputs */
function setOutputs(outputs) {
  const end = randomUUID();
  const entries = Object.entries(outputs).map(([name, value]) => `${name}<<${end}\n${value}\n${end}\n`);
  if (process.env.GITHUB_OUTPUT) fs.appendFileSync(process.env.GITHUB_OUTPUT, entries.join(''));
}

/** `text` goes in a code block that it cannot close. @param {string} heading @param {string} text */
function addSummary(heading, text) {
  const shown = text.length > MOST_SHOWN ? `${text.slice(0, MOST_SHOWN)}\nThe rest is in the JSON file.` : text;
  const fence = '`'.repeat(Math.max(2, ...(shown.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  const file = process.env.GITHUB_STEP_SUMMARY;
  if (file) fs.appendFileSync(file, `### ${heading}\n\n${fence}\n${shown}\n${fence}\n`);
}

module.exports = { addSummary, annotateError, log, setOutputs };
