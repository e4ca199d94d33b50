// What the fake Gitea and the fake GitHub share: a server on loopback, its state, a git remote, and faults on demand.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import { text } from 'node:stream/consumers';

export const TOKEN = 'made-up-tracker-token';
export const REPO = 'Acme/widgets';

export class Reply {
  constructor(status, body = undefined, headers = {}) {
    Object.assign(this, { status, body, headers });
  }
}

export function refuse(status, message = '') {
  throw new Reply(status, { message });
}

export const found = (value) => value ?? refuse(404, 'Not Found');

export class Service {
  /** Pull requests are among them, as they are on both services. */
  issues = [];
  milestones = [];
  labels = [];
  comments = [];
  log = [];
  canWrite = true;
  hasWiki = true;
  hasDependencies = true;
  protectedBranches = [];
  /** The states of a commit's checks. */
  checks = () => [];
  /** May return a Reply to send in place of the real one, or 'drop' to act and then cut the connection. */
  fault = () => undefined;
  /** The path of the bare repository that is its git remote. */
  remote = undefined;
  ids = 7000;

  async listen(onDone) {
    const routes = this.routes().map(([route, handler]) => {
      const [method, template] = route.split(' ');
      const pattern = template
        .replace('~', '/repos/acme/widgets')
        .replace(/\{branch\}/, '(.+)')
        .replace(/\{\w+\}/g, '([^/]+)');
      return { method, template, handler, pattern: new RegExp(`^${this.prefix}${pattern}$`, 'i') };
    });
    this.handler = (request, response) => this.serve(routes, request, response);
    const server = http.createServer(this.handler);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    this.origin = `http://127.0.0.1:${server.address().port}`;
    this.url = this.origin + this.prefix;
    onDone(() => server.close().closeAllConnections());
    return this;
  }

  async serve(routes, request, response) {
    const url = new URL(request.url, this.origin);
    const raw = await text(request);
    const { method, headers } = request;
    const route = routes.find((each) => each.method === method && each.pattern.test(url.pathname));
    const exchange = {
      method,
      url,
      headers,
      template: route?.template,
      query: Object.fromEntries(url.searchParams),
      body: raw ? JSON.parse(raw) : undefined,
      at: Date.now(),
    };
    this.log.push(exchange);
    const fault = await this.fault(exchange);
    let reply = fault;
    if (!(fault instanceof Reply)) {
      try {
        this.authorize(exchange);
        reply = found(route).handler(exchange, ...route.pattern.exec(url.pathname).slice(1));
      } catch (thrown) {
        if (!(thrown instanceof Reply)) throw thrown;
        reply = thrown;
      }
      exchange.reply = reply instanceof Reply ? reply : new Reply(200, reply);
    }
    if (fault === 'drop') return response.destroy();
    const { status, body, headers: extra } = exchange.reply ?? reply;
    response
      .writeHead(status, { 'content-type': 'application/json', ...extra })
      .end(extra['content-type'] ? body : JSON.stringify(body));
  }

  get writes() {
    return this.log.filter(({ method }) => method !== 'GET');
  }

  requireWrite(status = 403) {
    if (!this.canWrite) refuse(status, 'Forbidden');
  }

  addIssue(fields = {}) {
    const issue = {
      id: ++this.ids,
      number: this.issues.length + 1,
      title: 'Old',
      body: '',
      state: 'open',
      labels: [],
      blockers: [],
      version: 0,
      ...fields,
    };
    this.issues.push(issue);
    return issue;
  }

  addLabel(name, fields = {}) {
    const label = { id: ++this.ids, name, color: 'ededed', ...fields };
    this.labels.push(label);
    return label;
  }

  addMilestone(fields) {
    const milestone = { number: this.milestones.length + 1, description: '', state: 'open', due_on: null, ...fields };
    this.milestones.push(milestone);
    return milestone;
  }

  addComment(number, body) {
    const comment = { id: ++this.ids, issue: this.issue(number).number, body };
    this.comments.push(comment);
    return { id: comment.id, body };
  }

  issue(number) {
    return found(this.issues[number - 1]);
  }

  commentsOn(number) {
    return this.comments.filter(({ issue }) => issue === Number(number)).map(({ id, body }) => ({ id, body }));
  }

  git(...args) {
    const identity = ['-c', 'user.name=Forge', '-c', 'user.email=forge@example.invalid'];
    return execFileSync('git', [...identity, '--git-dir', this.remote, ...args], {
      encoding: 'utf8',
      stdio: 'pipe',
      env: { PATH: process.env.PATH },
    }).trim();
  }

  tip(branch) {
    return (this.remote && this.git('for-each-ref', '--format=%(objectname)', `refs/heads/${branch}`)) || undefined;
  }

  get pulls() {
    return this.issues.filter(({ pull }) => pull);
  }

  pull(number) {
    return found(this.issue(number).pull && this.issue(number));
  }

  openPull({ title, body, head, base }, { duplicate, unknown }) {
    if (!this.tip(head) || !this.tip(base)) refuse(unknown, 'no such branch');
    if (this.pulls.some(({ state, pull }) => state === 'open' && pull.head === head && pull.base === base))
      refuse(duplicate, 'A pull request already exists');
    return this.addIssue({ title, body, pull: { head, base, reviews: [] } });
  }

  review(number, state, body = '', fields = {}) {
    const { pull } = this.pull(number);
    pull.reviews.push({
      id: ++this.ids,
      state,
      body,
      commit_id: this.tip(pull.head),
      user: { login: 'reviewer' },
      ...fields,
    });
  }

  merge(number, sha = undefined, message = 'Merge') {
    const issue = this.pull(number);
    const { pull } = issue;
    const [head, base] = [this.tip(pull.head), this.tip(pull.base)];
    const isApproved = pull.reviews.some(({ state }) => state === 'APPROVED');
    if (issue.state !== 'open' || (this.protectedBranches.includes(pull.base) && !isApproved))
      refuse(405, 'Not enough approvals');
    if (sha && sha !== head) refuse(409, 'head out of date');
    const commit = this.git(
      'commit-tree',
      '-p',
      base,
      '-p',
      head,
      '-m',
      message,
      this.git('merge-tree', '--write-tree', base, head),
    );
    this.git('update-ref', `refs/heads/${pull.base}`, commit);
    Object.assign(pull, { merged: true, sha: head });
    issue.state = 'closed';
    return commit;
  }

  showPull({ number, title, body, state, pull }) {
    const side = (ref, sha) => ({ ref, sha, repo: { full_name: REPO } });
    const merged_at = pull.merged ? '2030-01-01T00:00:00Z' : null;
    return {
      number,
      title,
      body,
      state,
      merged_at,
      html_url: `${this.origin}/${REPO}/pulls/${number}`,
      head: side(pull.head, pull.sha ?? this.tip(pull.head) ?? ''),
      base: side(pull.base, this.tip(pull.base) ?? ''),
    };
  }

  showRepository() {
    const permissions = { admin: false, pull: true, push: this.canWrite };
    return {
      name: 'widgets',
      full_name: REPO,
      owner: { login: 'Acme' },
      html_url: `${this.origin}/${REPO}`,
      has_issues: true,
      has_wiki: this.hasWiki,
      archived: false,
      permissions,
    };
  }

  /** All that a person could see, without the ids that depend on the order of writes. */
  picture() {
    const issues = this.issues.map(({ number, title, body, state, labels, milestone, blockers }) => {
      const comments = this.commentsOn(number).map((comment) => comment.body);
      return {
        number,
        title,
        body,
        state,
        milestone,
        blockers,
        comments,
        labels: labels.map(({ name }) => name).sort(),
      };
    });
    const all = {
      issues,
      milestones: this.milestones,
      labels: this.labels.map(({ name }) => name),
      pages: [...(this.pages ?? [])].map(([name, page]) => [name, page.text]),
    };
    return JSON.parse(
      JSON.stringify(all)
        .replaceAll(this.origin, '')
        .replace(/\/paceline \w+/g, '/paceline'),
    );
  }
}
