import { monitorEventLoopDelay } from 'node:perf_hooks';
import { expect, it } from 'vitest';
import { git } from '../../engine/git/git.ts';
import { findRepository } from '../../engine/git/repository.ts';
import { learnHistory } from '../../engine/history/history.ts';
import { learn } from '../../engine/history/learn.ts';
import { readCommits, readPaths } from '../../engine/history/log.ts';
import { SWEEPING, tally, toSamples } from '../../engine/history/samples.ts';
import { makeRepo } from '../support/repo.ts';
import { histories } from './histories.ts';
import { median, show, timed } from './timing.ts';

const MOST_SCORED = 300;

const percent = (part, whole) => (whole > 0 ? Math.round((1000 * part) / whole) / 10 : '-');

class Score {
  counts = { questions: 0, answered: 0, guesses: 0, wanted: 0, hits: 0, baselineHits: 0 };

  /** The baseline gets as many guesses as the prediction made, question by question. */
  add(guesses, commonest, wanted) {
    const hits = (files) => files.filter((file) => wanted.includes(file)).length;
    this.counts.questions += 1;
    this.counts.answered += Math.sign(guesses.length);
    this.counts.guesses += guesses.length;
    this.counts.wanted += wanted.length;
    this.counts.hits += hits(guesses);
    this.counts.baselineHits += hits(commonest.slice(0, guesses.length));
  }

  row() {
    const { questions, answered, guesses, wanted, hits, baselineHits } = this.counts;
    return {
      questions,
      answered,
      guesses,
      precision: percent(hits, guesses),
      recall: percent(hits, wanted),
      'baseline precision': percent(baselineHits, guesses),
      'baseline recall': percent(baselineHits, wanted),
    };
  }
}

/** The newer half of the commits, each with what its ancestors alone teach. */
async function* trials(repo, head) {
  const ids = (await git(repo.home, ['rev-list', '--min-parents=1', '--no-merges', head, '--'])).split('\n');
  for (const id of ids.slice(0, Math.min(MOST_SCORED, ids.length >> 1))) {
    if (!(await git(repo.home, ['diff-tree', '--name-only', id]))) continue;
    const [[{ subject, changes }, ...older], paths] = await Promise.all([
      readCommits(repo, id),
      readPaths(repo, `${id}^`),
    ]);
    const existing = new Set(paths);
    const changed = changes.map(({ file, from }) => from ?? file).filter((file) => existing.has(file));
    if (changes.length > SWEEPING || changed.length === 0) continue;
    const counts = [...tally(await toSamples(older, existing))].sort(([, a], [, b]) => b.count - a.count);
    yield { subject, changed, history: await learn(older, paths), commonest: counts.map(([file]) => file) };
  }
}

it('predicts the files of unseen commits better than the files changed most often do', async ({ skip }) => {
  const sources = histories();
  if (sources.length === 0) skip('No history to score. Name checkouts in PACELINE_BENCH_REPOS.');
  const [byFile, bySubject] = [{}, {}];
  const pool = [new Score(), new Score()];
  for (const { name, home, head } of sources) {
    const own = [new Score(), new Score()];
    for await (const { subject, changed, history, commonest } of trials(await findRepository(home), head)) {
      for (const [companions, likely] of name.endsWith('(tuned on)') ? [own] : [own, pool]) {
        for (const given of changed) {
          const others = (files) => files.filter((file) => file !== given);
          const guesses = history.companions(given).map(({ file }) => file);
          companions.add(guesses, others(commonest), others(changed));
        }
        likely.add(history.likelyFiles(subject), commonest, changed);
      }
    }
    [byFile[name], bySubject[name]] = own.map((score) => score.row());
  }
  [byFile['all not tuned on'], bySubject['all not tuned on']] = pool.map((score) => score.row());
  show("A commit's other files, given one of them, in %", byFile);
  show("A commit's files, given its subject, in %", bySubject);
  for (const { counts } of pool) expect(counts.hits).toBeGreaterThanOrEqual(counts.baselineHits);
}, 1_200_000);

it('learns from 20,000 commits and 10,000 files in under half a second', async () => {
  const repo = makeRepo();
  const edit = (file, text) => `M 644 inline src/area${file % 100}/part${file}.js\ndata ${text.length}\n${text}\n`;
  const commit = (n, files) =>
    `commit refs/heads/long\ncommitter T <t@example.invalid> ${1e9 + n} +0000\ndata <<E\nChange topic${n % 300}\nE\n` +
    files.map((file) => edit(file, `${n}`)).join('');
  const stream = Array.from({ length: 20_000 }, (_, n) =>
    commit(
      n,
      Array.from({ length: n === 0 ? 10_000 : 5 }, (_, k) => (n * 37 + k) % 10_000),
    ),
  );
  await git(repo.repo, ['fast-import', '--quiet'], { input: stream.join('') });
  const repository = await findRepository(repo.repo);
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  const [first, again] = [[], []];
  for (let back = 0; back < 9; back++) {
    first.push(await timed(() => learnHistory(repository, `long~${back}`)));
    again.push(await timed(() => learnHistory(repository, `long~${back}`)));
  }
  delay.disable();
  show('Learning from a generated history: medians of 9, in ms', {
    learnHistory: { first: median(first), again: median(again), 'longest stall': Math.round(delay.max / 1e6) },
  });
  expect(median(first)).toBeLessThan(500);
});
