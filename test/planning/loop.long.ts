import { describe, expect, it } from 'vitest';
import { connect, runHook, typed } from '../support/client.ts';
import { finding, planningOf, TWO } from '../support/planning.ts';
import { planText, task } from '../support/plans.ts';
import { makeRepo } from '../support/repo.ts';

const many = (count, fields) => planText(Array.from({ length: count }, (_, n) => task(`t${n}`, fields)));
const edit = (n) => [{ old: 'Write a.txt.', new: `Write a.txt. Mind ${n}.` }];

async function drafted(goal = 'Add a and b', input = { plan: TWO }, repo = undefined) {
  const planning = await planningOf(goal, repo);
  expect(await planning.jobs()).toEqual(['draft-1']);
  await planning.draft('draft-1', input);
  return planning;
}

describe('depth', () => {
  const ALL = ['claims-1', 'completeness-1', 'tests-1', 'integration-1'];
  it.each([
    ['Fix it', 'trivial', many(1), []],
    ['Fix it', 'trivial', many(2), ['claims-1']],
    ['Fix it', 'medium', many(1), ['claims-1', 'completeness-1']],
    ['Fix it', 'trivial', many(8), ALL],
    ['Fix the login', 'medium', many(4), ['claims-1', 'completeness-1', 'security-1']],
    ['--quick Fix it', 'large', many(8), []],
    ['Add a --quick flag --thorough', 'trivial', many(1), [...ALL, 'security-1', 'performance-1']],
  ])('%j, called %s, gets the right critics (%#)', async (goal, size, plan, critics) => {
    const { jobs, repo } = await drafted(goal, { size, plan });
    expect(await jobs()).toEqual(critics);
    expect((await repo.status()).sprint !== null).toBe(critics.length === 0);
  });

  it('an epic names its later sprints, which approval shows', async () => {
    const { jobs, refusal, draft, next, repo } = await planningOf('--quick Rewrite it all');
    await jobs();
    expect(await refusal('plan_draft', { job: 'draft-1', size: 'epic', plan: TWO })).toContain('under `later`');
    await draft('draft-1', { size: 'epic', edits: [{ old: 'tasks:', new: 'later: [Move the rest]\ntasks:' }] });
    expect((await next()).tell).toBe('Planned as epic.');
    expect(await repo.ok('approve')).toContain('Left for later sprints:\n  - Move the rest');
  });

  it('a mistyped or contrary flag is refused', () => {
    const repo = makeRepo();
    expect(typed(repo, 'paceline:sprint-plan', '--quik Fix it').reason).toContain('Did you mean --quick?');
    expect(typed(repo, 'paceline:sprint-plan', '--quick --thorough Fix it').reason).toContain('not both');
  });
});

describe('the critic loop', () => {
  it('takes a finding from open to fixed, verified and regressed, and shows the critic no reasoning', async () => {
    const { jobs, brief, draft, report, refusal, repo } = await drafted('Add a and b', {
      plan: TWO,
      note: 'My reasons.',
    });
    await jobs();
    expect(await brief('claims-1')).toMatch(/Add a and b[\s\S]*completeness: [\s\S]*id: b/);
    expect(await brief('claims-1')).not.toContain('My reasons.');
    await report('claims-1', [finding(), finding({ lens: 'tests' }), finding({ lens: 'completeness' })]);

    expect(await jobs()).toEqual(['draft-2']);
    expect(await brief('draft-2')).toContain('F1 (blocking, claims, open) task a, README.md:1');
    expect(await refusal('plan_draft', { job: 'draft-2', fixed: ['F1', 'F2', 'F3'] })).toContain(
      'as the critics saw it',
    );
    expect(await refusal('plan_draft', { job: 'draft-2', edits: edit(1), fixed: ['F1'] })).toContain('Name F2 and F3');
    await draft('draft-2', { fixed: ['F1', 'F3'], rebutted: [{ id: 'F2', reason: 'It does run.' }] });

    await jobs();
    expect(await brief('claims-2')).toMatch(/F1 \(blocking, claims, fixed\)[\s\S]*rebutted.*It does run\./);
    expect(await refusal('plan_critique', { job: 'claims-2', findings: [], verified: ['F1'] })).toContain(
      'Name F2 and F3',
    );
    await report('claims-2', [], { verified: ['F1', 'F2'], standing: ['F3'] });
    await jobs();
    await draft('draft-3', { edits: edit(2), fixed: ['F3'] });
    await jobs();
    await report('claims-3', [], { verified: ['F3'], standing: ['F2'] });
    expect(await jobs()).toEqual([]);
    expect(await repo.ok('approve')).toMatch(
      /Critique: rejected, 75% on claims, completeness and tests, after 3 rounds; that is the limit\.\n {2}F2 \(blocking, tests, regressed\)/,
    );
    expect((await repo.status()).sprint.approved).toBe(true);
  });

  it.each([
    [[{ severity: 'minor' }], 'approved, 94%'],
    [[{ severity: 'major', lens: 'tests' }, { severity: 'minor' }], 'approved, 76%'],
    [[{ severity: 'major' }], 'rejected, 73%'],
    [[{ lens: 'tests' }], 'rejected, 75%'],
  ])('scores %j as %s', async (findings, verdict) => {
    const { jobs, report, repo } = await drafted(
      undefined,
      undefined,
      makeRepo({ config: { planning: { rounds: 1 } } }),
    );
    await jobs();
    await report('claims-1', findings.map(finding));
    await jobs();
    expect(await repo.ok('status')).toContain(`Critique: ${verdict}`);
  });

  it('ends when a revision is no better, and a plan cannot shrink away from its critic', async () => {
    const { jobs, draft, report, repo } = await drafted();
    await jobs();
    await report('claims-1', [finding()]);
    await jobs();
    await draft('draft-2', { size: 'trivial', plan: planText([task('a')]), fixed: ['F1'] });
    expect(await jobs()).toEqual(['claims-2']);
    await report('claims-2', [], { standing: ['F1'] });
    await jobs();
    expect(await repo.told()).toContain('after 2 rounds; it stopped improving');
    await repo.submit([task('c')]);
    expect(await repo.ok('status')).toContain('Critique: none of this version. An earlier one was rejected');
  });

  it('refuses nonsense, and records a critic that gives nothing else as skipped', async () => {
    const { jobs, next, report, refusal, agent, repo } = await drafted('Add four', { plan: many(4) });
    expect(await jobs()).toEqual(['claims-1', 'completeness-1']);
    for (const [fields, words] of [
      [{ severity: 'awful' }, 'one of blocking, major, minor'],
      [{ task: 'zz' }, 'no task zz'],
      [{ task: 't0', file: 'src/none.js:3' }, 'no src/none.js:3'],
      [{ task: 't0', file: undefined }, 'needs the `file`'],
      [{ task: 't0', lens: 'security' }, 'Your lenses are claims and tests'],
    ])
      expect(await refusal('plan_critique', { job: 'claims-1', findings: [finding(fields)] })).toContain(words);
    for (const caller of [{}, { agent: 'p', role: 'paceline:planner' }])
      expect((await agent(caller).call('plan_critique', { job: 'claims-1', findings: [] })).text).toContain(
        'not yours',
      );
    await report('completeness-1');
    expect((await next()).next).toContain('Wait for claims-1.');
    await next({ ended: true });
    expect(await repo.ok('approve')).toContain(
      'Critique: skipped, which is no pass. No critic reported on claims and tests.',
    );
  });

  it('keeps a draft with errors for editing, and tries a silent planner once more', async () => {
    const { jobs, next, refusal, brief, repo } = await planningOf('Add a and b');
    await jobs();
    expect(await refusal('plan_draft', { job: 'draft-1', plan: TWO.replace('check:', 'chek:') })).toContain(
      'Did you mean check?',
    );
    expect(await refusal('plan_draft', { job: 'draft-1', edits: [{ old: 'id:', new: '' }] })).toContain('2 times');
    expect(await jobs({ ended: true })).toEqual(['draft-1-again']);
    expect(await brief('draft-1-again')).toMatch(/chek:[\s\S]*unknown-key/);
    expect((await next({ ended: true })).tell).toContain('ended twice without a plan');
    typed(repo, 'paceline:sprint-plan');
    expect(await jobs()).toEqual(['draft-1']);
  });

  it('resumes in a new conversation, with what was reported kept', async () => {
    const { jobs, report, client, repo } = await drafted('Add four', { plan: many(4) });
    await jobs();
    await report('claims-1', [finding({ task: 't0', severity: 'minor' })]);
    await client.close();
    expect(await repo.ok('status')).toContain('Planning of "Add four" is not finished');
    expect(JSON.stringify(runHook(repo, { hook_event_name: 'SessionStart' }))).toContain('/sprint-plan');
    const again = await planningOf('', repo);
    expect(await again.jobs()).toEqual(['completeness-1']);
    await again.report('completeness-1');
    await again.next();
    expect(await repo.told()).toMatch(/Critique: approved, 95%.* F1 /);
  });

  it('lets the planner say that there is nothing to plan', async () => {
    const { jobs, draft, next, repo } = await planningOf('Add a README');
    await jobs();
    await draft('draft-1', { cannot: 'There is one.' });
    expect([(await next()).tell, (await repo.status()).sprint]).toEqual(['There is one.', null]);
  });
});

describe('the interview', () => {
  const questions = [
    { question: 'Which case?', recommendation: 'Lower, as in the README.', file: 'README.md' },
    { question: 'Which end?', recommendation: 'A newline.', file: 'README.md' },
  ];
  const plan = planText([task('a'), task('b')], { out_of_scope: 'Translations' });

  it('goes back to the planner only for an answer that departs, and what is settled reaches the briefs', async () => {
    const { next, jobs, brief, draft, report, repo } = await drafted('Add a and b', { plan, questions });
    expect((await next()).questions).toEqual(questions);
    expect(await jobs({ answers: ['Upper: "A"'] })).toEqual(['draft-2']);
    expect(await brief('draft-2')).toContain('Which case? Upper: "A"');
    await draft('draft-2', { plan });
    await jobs();
    await report('claims-2');
    await next();
    await repo.ok('run', '--approve', '--agent-command', 'cat > "$OUT/$PACELINE_TASK"; touch $PACELINE_TASK.txt');
    expect(repo.output('b')).toContain(
      '## Decided\n- Which case? Upper: "A"\n\n## Assumed\n- Which end? A newline.\n\n## Out of scope\n- Translations',
    );
  });

  it.each([
    ['the user agrees', 'Add a and b', { answers: ['recommended', 'A newline.'] }, 'decisions'],
    ['the user says to decide', 'Add a and b', { answers: [] }, 'assumptions'],
    ['the goal says so', 'Add a and b, just decide', {}, 'assumptions'],
    ['--decide is given', '--decide Add a and b', {}, 'assumptions'],
  ])('goes straight on when %s', async (_, goal, input, key) => {
    const { jobs, brief } = await drafted(goal, { plan, questions });
    expect(await jobs(input)).toEqual(['claims-1']);
    expect(await brief('claims-1')).toContain(`${key}:\n  - Which case? Lower, as in the README.`);
  });

  it('asks nothing for a trivial fix, and refuses a recommendation that rests on no real file', async () => {
    const { jobs, refusal, draft, next } = await planningOf('Add a');
    await jobs();
    const input = { job: 'draft-1', plan: many(1), questions: [{ ...questions[0], file: 'docs/none.md' }] };
    expect(await refusal('plan_draft', input)).toContain('no docs/none.md');
    await draft('draft-1', { questions });
    expect((await next()).next).toContain('submitted');
  });
});

describe('the context', () => {
  const proposal = (title) => `---\nversion: 4.1.0\ntitle: ${title}\ntype: feature\n---\nText.\n`;
  const withProposals = () =>
    makeRepo({
      files: {
        'package.json': '{"scripts": {"test": "node --test"}, "dependencies": {"fastify": "5"}}',
        'src/app.js': '',
        'AGENTS.md': 'No semicolons.',
        'docs/changes/export-csv.md': proposal('Export as CSV'),
        'docs/changes/export-pdf.md': proposal('Export as PDF'),
      },
    });

  it('comes in one call', async () => {
    const repo = withProposals();
    await (await connect(repo)).call('create_lesson', { title: 'Zebras', problem: 'Stripes need a second pass.' });
    const { jobs, brief } = await planningOf('Paint stripes', repo);
    await jobs();
    const text = await brief('draft-1');
    for (const part of [
      '.js (1)',
      'fastify',
      'Test command: npm test',
      'src/app.js',
      'No semicolons.',
      '4.1.0, Export as CSV',
      'second pass',
      'None is open',
    ])
      expect(text).toContain(part);
  });

  it.each(['', 'the proposal', 'export'])('asks which source is meant by %j', async (goal) => {
    const { next, jobs, brief } = await planningOf(goal, withProposals());
    expect(await next()).toMatchObject({ dispatch: [], tell: expect.stringMatching(/export-csv.md.*export-pdf.md/) });
    expect(await jobs({ say: 'docs/changes/export-pdf.md' })).toEqual(['draft-1']);
    expect(await brief('draft-1')).toContain('## The goal\ndocs/changes/export-pdf.md');
  });

  it("takes another tool's plan to the critic with no planner, and to the CLI as it is", async () => {
    const repo = makeRepo();
    const text =
      '# Greet\n\n## Implementation Plan\n\n### a.txt [create]\nSay hello.\n\n## Exit Criteria\n\n```bash\ntest -f a.txt\n```\n';
    repo.write({ '.claude/plans/greet-plan.md': Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le') });
    const { jobs, brief } = await planningOf('.claude\\plans\\greet-plan.md', repo);
    expect(await jobs()).toEqual(['claims-1']);
    expect(await brief('claims-1')).toContain('check: test -f a.txt');
    repo.write({ 'ours.md': await repo.ok('plan', 'import', '.claude/plans/greet-plan.md') });
    expect(await repo.ok('plan', 'check', 'ours.md')).toContain('valid: 1 task');
    expect(await repo.ok('plan', 'submit', '.claude/plans/greet-plan.md')).toContain('files  a.txt');
    expect(await repo.refused('plan', 'import', 'README.md')).toContain('to the planner');
  });
});

it('changes a plan in mid-sprint: merged work stays, issues are updated in place, and approval shows the change', async () => {
  const repo = makeRepo();
  await repo.approved([task('a'), task('b'), task('c'), task('d'), task('e')]);
  await repo.run('[ $PACELINE_TASK != a ] || touch a.txt');
  const before = await repo.tasks();
  const { next, jobs, draft, report } = await planningOf('--decide', repo);
  await next({ say: 'Split b, defer c and drop d' });
  const tasks = [
    task('a'),
    task('b', { title: 'Add half of b' }),
    task('b2'),
    task('c', { defer: 'Not now' }),
    task('e'),
  ];
  await draft('draft-1', { plan: planText(tasks) });
  await report((await jobs())[0]);
  await next();

  const shown = await repo.ok('approve');
  expect(shown.split('\n').filter((line) => /^\w+: .*, (new|changed|dropped)/.test(line))).toEqual([
    'b: Add half of b (feat, S), changed in title',
    'b2: Add b2 (feat, S), new',
    'c: Add c (feat, S), changed in defer',
    'd: Add d, dropped',
  ]);
  expect(shown).toMatch(/Unchanged: 2 tasks[\s\S]*commands and rules are unchanged/);
  expect(shown).not.toMatch(/[ae]\.txt/);
  expect(await repo.tasks()).toMatchObject({
    a: before.a,
    b: { issue: before.b.issue },
    c: { state: 'deferred', reason: 'Not now' },
  });
  expect((await repo.tracker.getIssue(before.b.issue)).title).toBe('[Sprint 1] feat: Add half of b');
  expect((await repo.tracker.getIssue(before.c.issue)).labels).toContain('Status/Deferred');
  expect(await repo.refused('task', 'c', 'retry')).toContain('The plan defers task c');
});

it('keeps the goal, the note and the open findings through a change, until a person has weighed them', async () => {
  const { next, jobs, brief, draft, report, repo } = await planningOf('Write both files');
  await jobs();
  await draft('draft-1', { plan: TWO, note: 'Nothing proves the prose.' });
  await report((await jobs())[0], [finding({ severity: 'minor' })]);
  await next();
  const change = async (say, old) => {
    await next({ say });
    await draft('draft-1', { size: 'small', edits: [{ old, new: say }] });
    const [job] = await jobs();
    const text = await brief(job);
    await report(job);
    return { text, tell: (await next()).tell };
  };
  const { text, tell } = await change('Make b shorter', 'Write b.txt.');
  expect(text).toMatch(
    /before[^\n]*\nWrite both files\n\n## The change[^\n]*\nMake b shorter[\s\S]*breaks\nb\n[\s\S]*F1 /,
  );
  expect(tell).toBe('Planned as small. New or changed: b.\nNothing proves the prose.');
  expect(await repo.ok('approve')).toContain('F1 (minor');
  expect((await change('Make a longer', 'Write a.txt.')).text).not.toContain('F1');
});
