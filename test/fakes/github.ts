// GitHub, at an Enterprise Server's path, with the traps that its specification and manual show.
import { found, REPO, Reply, refuse, Service, TOKEN } from './service.ts';

export class FakeGitHub extends Service {
  kind = 'github';
  prefix = '/api/v3';

  get env() {
    return { GITHUB_API_URL: this.url, GITHUB_TOKEN: TOKEN };
  }

  authorize({ headers, body }) {
    if (!headers['user-agent']) refuse(403, 'Please make sure your request has a User-Agent header');
    if (headers.authorization !== `Bearer ${TOKEN}`) refuse(401, 'Bad credentials');
    if (headers['x-github-api-version'] !== '2022-11-28') refuse(400, 'Unknown API version');
    if ([...(body?.body ?? '')].length > 65_536) refuse(422, 'Body is too long (maximum is 65536 characters)');
  }

  page({ query, url }, items, wrap = (page) => page) {
    const [size, page] = [Math.min(Number(query.per_page ?? 30), 100), Number(query.page ?? 1)];
    const next = new URL(url);
    next.searchParams.set('page', page + 1);
    return new Reply(
      200,
      wrap(items.slice((page - 1) * size, page * size)),
      page * size < items.length ? { link: `<${next}>; rel="next"` } : {},
    );
  }

  /** An unknown name is created, in grey. */
  labelsByName(names = []) {
    return names.map(
      (name) => this.labels.find((label) => label.name.toLowerCase() === name.toLowerCase()) ?? this.addLabel(name),
    );
  }

  showMilestone(milestone) {
    return { id: 900 + milestone.number, ...milestone };
  }

  show({ id, number, title, body, state, labels, milestone, pull }) {
    const shown = { id, number, title, body: body || null, state, labels, repository_url: `${this.url}/repos/${REPO}` };
    return {
      ...shown,
      milestone: milestone ? this.showMilestone(this.milestones[milestone - 1]) : null,
      ...(pull && { pull_request: {} }),
    };
  }

  blockersOf(number) {
    return found(this.hasDependencies ? this.issue(number) : undefined).blockers;
  }

  byId(id) {
    return found(this.issues.find((issue) => issue.id === Number(id)));
  }

  routes() {
    const write =
      (handler) =>
      (...args) =>
        this.requireWrite() ?? handler(...args);
    const created = (body) => new Reply(201, body);
    const inState =
      ({ query }) =>
      ({ state }) =>
        ['all', state].includes(query.state ?? 'open');
    const isProtected = (name) => this.protectedBranches.includes(decodeURIComponent(name));
    return [
      ['GET ~', () => this.showRepository()],
      ['GET ~/labels', (call) => this.page(call, this.labels)],
      [
        'POST ~/labels',
        write(({ body: { name, color } }) => {
          if (color.startsWith('#') || this.labels.some((label) => label.name.toLowerCase() === name.toLowerCase()))
            refuse(422, 'Validation Failed');
          return created(this.addLabel(name, { color }));
        }),
      ],
      [
        'GET ~/milestones',
        (call) =>
          this.page(
            call,
            this.milestones.filter(inState(call)).map((each) => this.showMilestone(each)),
          ),
      ],
      [
        'POST ~/milestones',
        write(({ body }) =>
          this.milestones.some(({ title }) => title === body.title)
            ? refuse(422, 'Validation Failed')
            : created(this.showMilestone(this.addMilestone(body))),
        ),
      ],
      ['GET ~/milestones/{milestone_number}', (_, number) => this.showMilestone(found(this.milestones[number - 1]))],
      [
        'PATCH ~/milestones/{milestone_number}',
        write(({ body }, number) => this.showMilestone(Object.assign(found(this.milestones[number - 1]), body))),
      ],
      [
        'GET ~/issues',
        (call) => {
          const kept = this.issues
            .filter(inState(call))
            .filter(({ milestone }) => !call.query.milestone || milestone === Number(call.query.milestone));
          return this.page(
            call,
            kept.reverse().map((issue) => this.show(issue)),
          );
        },
      ],
      [
        'POST ~/issues',
        ({ body: { title, body, labels, milestone } }) =>
          created(
            this.show(
              this.addIssue({ title, body, ...(this.canWrite && { labels: this.labelsByName(labels), milestone }) }),
            ),
          ),
      ],
      [
        'PATCH ~/issues/comments/{comment_id}',
        ({ body }, id) => ({
          id: Number(id),
          body: Object.assign(found(this.comments.find((each) => each.id === Number(id))), body).body,
        }),
      ],
      ['GET ~/issues/{issue_number}', (_, number) => this.show(this.issue(number))],
      [
        'PATCH ~/issues/{issue_number}',
        write(({ body }, number) =>
          this.show(Object.assign(this.issue(number), body, body.labels && { labels: this.labelsByName(body.labels) })),
        ),
      ],
      ['GET ~/issues/{issue_number}/comments', (call, number) => this.page(call, this.commentsOn(number))],
      ['POST ~/issues/{issue_number}/comments', ({ body }, number) => created(this.addComment(number, body.body))],
      [
        'POST ~/issues/{issue_number}/labels',
        write(
          ({ body }, number) =>
            Object.assign(this.issue(number), {
              labels: [...new Set([...this.issue(number).labels, ...this.labelsByName(body.labels)])],
            }).labels,
        ),
      ],
      [
        'DELETE ~/issues/{issue_number}/labels/{name}',
        write((_, number, name) => {
          const issue = this.issue(number);
          const label = found(issue.labels.find((each) => each.name === decodeURIComponent(name)));
          return Object.assign(issue, { labels: issue.labels.filter((each) => each !== label) }).labels;
        }),
      ],
      [
        'GET ~/issues/{issue_number}/dependencies/blocked_by',
        (call, number) =>
          this.page(
            call,
            this.blockersOf(number).map((blocker) => this.show(this.issue(blocker))),
          ),
      ],
      [
        'POST ~/issues/{issue_number}/dependencies/blocked_by',
        write(({ body }, number) => {
          const [blockers, blocker] = [this.blockersOf(number), this.byId(body.issue_id)];
          if (blockers.includes(blocker.number) || blockers.length >= 50) refuse(422, 'Validation Failed');
          blockers.push(blocker.number);
          return created(this.show(blocker));
        }),
      ],
      [
        'DELETE ~/issues/{issue_number}/dependencies/blocked_by/{issue_id}',
        write((_, number, id) => {
          this.issue(number).blockers = this.blockersOf(number).filter((blocker) => blocker !== this.byId(id).number);
          return this.show(this.byId(id));
        }),
      ],
      // The token is not an admin's, so the classic rule is hidden from it, and the rulesets are not.
      ['GET ~/branches/{branch}/protection', () => refuse(404, 'Not Found')],
      ['GET ~/branches/{branch}', (_, name) => found(this.tip(decodeURIComponent(name))) && { name, protected: false }],
      [
        'GET ~/rules/branches/{branch}',
        (_, name) => {
          const checks = {
            type: 'required_status_checks',
            parameters: { required_status_checks: [{ context: 'ci' }] },
          };
          return [
            { type: 'deletion' },
            ...(isProtected(name)
              ? [{ type: 'pull_request', parameters: { required_approving_review_count: 1 } }, checks]
              : []),
          ];
        },
      ],
      [
        'GET ~/pulls',
        (call) => {
          const { head } = call.query;
          const kept = this.pulls
            .filter(inState(call))
            .filter(({ pull }) => !head?.includes(':') || head.toLowerCase() === `acme:${pull.head}`);
          return this.page(
            call,
            kept.reverse().map((pull) => this.showPull(pull)),
          );
        },
      ],
      ['POST ~/pulls', ({ body }) => created(this.showPull(this.openPull(body, { duplicate: 422, unknown: 422 })))],
      ['GET ~/pulls/{pull_number}', (_, number) => this.showPull(this.pull(number))],
      ['PATCH ~/pulls/{pull_number}', ({ body }, number) => this.showPull(Object.assign(this.pull(number), body))],
      [
        'GET ~/pulls/{pull_number}/reviews',
        (call, number) =>
          this.page(
            call,
            this.pull(number).pull.reviews.map(({ isStranger, ...review }) => ({
              ...review,
              author_association: isStranger ? 'NONE' : 'MEMBER',
            })),
          ),
      ],
      [
        'PUT ~/pulls/{pull_number}/merge',
        write(({ body }, number) => ({
          merged: true,
          sha: this.merge(number, body.sha, `${body.commit_title}\n\n${body.commit_message}`),
        })),
      ],
      ['GET ~/commits/{ref}/status', (call) => this.page(call, [], (statuses) => ({ state: 'pending', statuses }))],
      [
        'GET ~/commits/{ref}/check-runs',
        (call, sha) =>
          this.page(call, this.checks(sha), (states) => ({
            check_runs: states.map((state) => ({ conclusion: state === 'pending' ? null : state })),
          })),
      ],
    ];
  }
}
