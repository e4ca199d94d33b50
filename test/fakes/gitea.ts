// Gitea 1.27 under a sub-path, or Forgejo, with the traps that their sources show.
import { found, REPO, Reply, refuse, Service, TOKEN } from './service.ts';

const MAX_LIMIT = 50;
const blank500 = () => refuse(500);

function nameOf(title) {
  const text = title.trim();
  const name = /-|\.md$/.test(text) ? `${text}.-` : text.replaceAll(' ', '-');
  return new URLSearchParams({ x: name }).toString().slice(2).replaceAll('*', '%2A').replaceAll('%7E', '~');
}

export class FakeGitea extends Service {
  kind = 'gitea';
  prefix = '/git/api/v1';
  pages = new Map();
  isForgejo = false;
  /** Undefined where the owner is a person. */
  orgLabels = undefined;

  get env() {
    return { GITEA_API_URL: `${this.origin}/git`, GITEA_API_TOKEN: TOKEN };
  }

  authorize({ headers }) {
    if (headers.authorization !== `token ${TOKEN}`) refuse(401, 'invalid username, password or token');
  }

  page({ query }, items, { counted = true, cap = MAX_LIMIT } = {}) {
    const limit = Math.min(Number(query.limit ?? 30), cap);
    const start = (Number(query.page ?? 1) - 1) * limit;
    const headers = counted ? { 'x-total-count': items.length, link: '<https://public.invalid/next>; rel="next"' } : {};
    return new Reply(200, items.slice(start, start + limit), headers);
  }

  labelsById(ids = []) {
    return ids.flatMap((id) => [...this.labels, ...(this.orgLabels ?? [])].find((label) => label.id === id) ?? []);
  }

  showMilestone({ number, ...fields }) {
    return { id: number, ...fields };
  }

  show({ id, number, title, body, state, labels, milestone, version, pull }) {
    const shown = {
      id,
      number,
      title,
      body,
      state,
      labels,
      pull_request: pull ? { merged: false } : null,
      repository: { full_name: REPO },
    };
    return {
      ...shown,
      milestone: milestone ? this.showMilestone(this.milestones[milestone - 1]) : null,
      ...(!this.isForgejo && { content_version: version }),
    };
  }

  milestone(key) {
    return found(this.milestones[key - 1] ?? this.milestones.find(({ title }) => title === key));
  }

  setPage(title, text) {
    this.pages.set(nameOf(title), { title, text, sha: `sha${++this.ids}` });
    return this.showPage(nameOf(title));
  }

  showPage(name, withText = true) {
    const { title, text, sha } = found(this.hasWiki ? this.pages.get(name) : undefined);
    return {
      title,
      sub_url: name,
      last_commit: { sha },
      ...(withText && { content_base64: Buffer.from(text).toString('base64') }),
    };
  }

  listIssues(call) {
    const { type, state = 'open', milestones } = call.query;
    const named = this.milestones.find(({ title }) => title === milestones) ?? this.milestones[milestones - 1];
    const kept = this.issues.filter(
      (issue) =>
        !(type === 'issues' && issue.pull) &&
        (state === 'all' || issue.state === state) &&
        (!named || issue.milestone === named.number),
    );
    return this.page(
      call,
      kept.reverse().map((issue) => this.show(issue)),
    );
  }

  /** Fields are saved one by one, with the state near the end. */
  editIssue({ body: fields }, number) {
    const issue = this.issue(number);
    this.requireWrite();
    if (!this.isForgejo && fields.content_version !== undefined && fields.content_version !== issue.version)
      refuse(409, 'the issue is already changed');
    issue.title = fields.title ?? issue.title;
    if (fields.body !== undefined) Object.assign(issue, { body: fields.body, version: issue.version + 1 });
    if (fields.milestone !== undefined) issue.milestone = (this.milestones[fields.milestone - 1] ?? blank500()).number;
    if (fields.state === 'closed' && issue.blockers.some((blocker) => this.issue(blocker).state === 'open'))
      refuse(412, 'cannot close this issue because it still has open dependencies');
    issue.state = fields.state ?? issue.state;
    return new Reply(201, this.show(issue));
  }

  changeDependency({ method, body: { owner, repo, index } }, number) {
    if (!this.hasDependencies || !this.canWrite) refuse(404);
    if (`${owner}/${repo}` !== REPO) refuse(400, 'CrossRepositoryDependencies not enabled');
    const [issue, blocker] = [this.issue(number), this.issue(index)];
    if (
      issue.blockers.includes(index) === (method === 'POST') ||
      (method === 'POST' && blocker.blockers.includes(issue.number))
    )
      blank500();
    issue.blockers = method === 'POST' ? [...issue.blockers, index] : issue.blockers.filter((each) => each !== index);
    return new Reply(201, this.show(issue));
  }

  editPage({ body: { title = 'unnamed', content_base64 = '' } }, name) {
    this.requireWrite();
    this.pages.delete(name === nameOf(title) ? undefined : name);
    return this.setPage(title, Buffer.from(content_base64, 'base64').toString());
  }

  routes() {
    const write =
      (handler) =>
      (...args) =>
        this.requireWrite() ?? handler(...args);
    const created = (body) => new Reply(201, body);
    return [
      [
        'GET ~',
        () => ({ ...this.showRepository(), internal_tracker: { enable_issue_dependencies: this.hasDependencies } }),
      ],
      ['GET /orgs/{org}/labels', (call) => this.page(call, found(this.orgLabels))],
      ['GET ~/labels', (call) => this.page(call, this.labels)],
      ['POST ~/labels', write(({ body }) => created(this.addLabel(body.name, { color: body.color ?? refuse(422) })))],
      [
        'GET ~/milestones',
        (call) =>
          this.page(
            call,
            this.milestones
              .filter(({ state }) => ['all', state].includes(call.query.state ?? 'open'))
              .map((each) => this.showMilestone(each)),
          ),
      ],
      ['POST ~/milestones', write(({ body }) => created(this.showMilestone(this.addMilestone(body))))],
      ['GET ~/milestones/{id}', (_, key) => this.showMilestone(this.milestone(key))],
      [
        'PATCH ~/milestones/{id}',
        write(({ body }, key) => {
          const milestone = this.milestone(key);
          const due_on = body.due_on?.replace(/T.*/, 'T23:59:59Z') ?? (this.isForgejo ? milestone.due_on : null);
          return this.showMilestone(Object.assign(milestone, body, { due_on }));
        }),
      ],
      ['GET ~/issues', (call) => this.listIssues(call)],
      [
        'POST ~/issues',
        ({ body: { title, body, labels, milestone } }) => {
          const privileged = this.canWrite
            ? { labels: this.labelsById(labels), milestone: this.milestones[milestone - 1]?.number }
            : {};
          return created(this.show(this.addIssue({ title, body, ...privileged })));
        },
      ],
      [
        'PATCH ~/issues/comments/{id}',
        ({ body }, id) => ({
          id: Number(id),
          body: Object.assign(found(this.comments.find((each) => each.id === Number(id))), body).body,
        }),
      ],
      ['GET ~/issues/{index}', (_, number) => this.show(this.issue(number))],
      ['PATCH ~/issues/{index}', (call, number) => this.editIssue(call, number)],
      ['GET ~/issues/{index}/comments', (_, number) => this.commentsOn(this.issue(number).number)],
      ['POST ~/issues/{index}/comments', ({ body }, number) => created(this.addComment(number, body.body))],
      [
        'POST ~/issues/{index}/labels',
        write(
          ({ body }, number) =>
            Object.assign(this.issue(number), {
              labels: [...new Set([...this.issue(number).labels, ...this.labelsById(body.labels)])],
            }).labels,
        ),
      ],
      [
        'DELETE ~/issues/{index}/labels/{id}',
        write((_, number, id) => {
          this.issue(number).labels = this.issue(number).labels.filter((label) => label.id !== Number(id));
          return new Reply(204);
        }),
      ],
      [
        'GET ~/issues/{index}/dependencies',
        (call, number) => {
          const { blockers, foreignBlockers = [] } = found(this.hasDependencies ? this.issue(number) : undefined);
          return this.page(call, [...blockers.map((blocker) => this.show(this.issue(blocker))), ...foreignBlockers], {
            counted: false,
          });
        },
      ],
      ['POST ~/issues/{index}/dependencies', (call, number) => this.changeDependency(call, number)],
      ['DELETE ~/issues/{index}/dependencies', (call, number) => this.changeDependency(call, number)],
      [
        'GET ~/wiki/pages',
        (call) => {
          if (this.pages.size === 0) refuse(404);
          // A folder takes up a place in the list, and is not shown.
          const reply = this.page(call, [undefined, ...this.pages.keys()], { cap: Number.POSITIVE_INFINITY });
          return Object.assign(reply, { body: reply.body.filter(Boolean).map((name) => this.showPage(name, false)) });
        },
      ],
      ['GET ~/wiki/page/{pageName}', (_, name) => this.showPage(name)],
      ['PATCH ~/wiki/page/{pageName}', (call, name) => this.editPage(call, name)],
      [
        'POST ~/wiki/new',
        (call) =>
          this.pages.has(nameOf(call.body.title)) && !this.isForgejo
            ? refuse(400, 'wiki page already exists')
            : created(this.editPage(call)),
      ],
      [
        'GET ~/branches/{branch}',
        (_, name) => {
          const isProtected = this.protectedBranches.includes(name);
          return (
            found(this.tip(name)) && {
              name,
              protected: isProtected,
              required_approvals: Number(isProtected),
              enable_status_check: isProtected,
              status_check_contexts: isProtected ? ['ci'] : [],
            }
          );
        },
      ],
      [
        'GET ~/pulls',
        (call) =>
          this.page(
            call,
            this.pulls
              .filter(({ state }) => ['all', state].includes(call.query.state ?? 'open'))
              .reverse()
              .map((pull) => this.showPull(pull)),
          ),
      ],
      ['POST ~/pulls', ({ body }) => created(this.showPull(this.openPull(body, { duplicate: 409, unknown: 404 })))],
      ['GET ~/pulls/{index}', (_, number) => this.showPull(this.pull(number))],
      ['PATCH ~/pulls/{index}', ({ body }, number) => created(this.showPull(Object.assign(this.pull(number), body)))],
      [
        'GET ~/pulls/{index}/reviews',
        (call, number) =>
          this.page(
            call,
            this.pull(number).pull.reviews.map(({ isStranger, state, ...review }) => ({
              ...review,
              state: state.replace('CHANGES_REQUESTED', 'REQUEST_CHANGES'),
              official: !isStranger,
            })),
          ),
      ],
      [
        'POST ~/pulls/{index}/merge',
        write(
          ({ body }, number) =>
            void this.merge(
              number,
              body.head_commit_id,
              `${body.MergeTitleField}\n\n${body.MergeMessageField}`,
              body.Do ?? refuse(422),
            ),
        ),
      ],
      [
        'GET ~/commits/{ref}/status',
        (call, sha) => ({
          statuses: this.page(
            call,
            this.checks(sha).map((status, n) => ({ status, context: `check ${n}` })),
          ).body,
        }),
      ],
    ];
  }
}
