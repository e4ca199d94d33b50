import { loadConfig, PROJECT_CONFIG } from '../config/load.ts';
import { withoutSecrets } from '../git/remotes.ts';
import { objectOf } from '../input/schema.ts';
import { Refusal } from '../refusal.ts';
import { pickUp } from '../sprint/pick-up.ts';
import { counted, lines, listed, paragraphs } from '../text.ts';
import { findCredentials, type Service, siteHost } from '../trackers/credentials.ts';
import { mirror, queuedWrites, sync as send } from '../trackers/mirror/mirror.ts';
import { type Candidate, connect, findCandidates, remoteDrift } from '../trackers/setup.ts';
import { overview, unfolded } from '../views/overview.ts';
import { scopeText } from '../views/scope.ts';
import { statusData } from '../views/status.ts';
import { type Call, define, flag, type Outcome } from './operation.ts';

const NAMES = { gitea: 'Gitea', github: 'GitHub' };

function choice({ name, repo, host, kind }: Candidate): string {
  const commands = kind ? `\`/sprint-setup ${name}\`` : `\`/sprint-setup ${name} --kind gitea\` or \`--kind github\``;
  return `- ${repo} on ${host}${kind ? ` (${NAMES[kind]})` : ''}: confirm with ${commands}`;
}

export const setup = define<{ remote?: string; kind?: Service }>({
  name: 'setup',
  description: "List the trackers that the remotes lead to, or connect one remote's",
  input: objectOf({
    remote: { type: 'string' },
    kind: {
      type: 'string',
      enum: ['gitea', 'github'],
      description: 'gitea (or Forgejo) or github, if it cannot be told',
    },
  }),
  positionals: ['remote'],
  personOnly: ({ remote }) => remote !== undefined && 'connect a tracker',
  async run(call, { remote, kind }) {
    const project = await call.project();
    const candidates = await findCandidates(project);
    const data = { candidates: candidates.map((each) => ({ ...each, url: withoutSecrets(each.url) })) };
    const choices =
      lines(...candidates.map(choice)) ||
      'No remote leads to a server. Add one with `git remote add`, or keep the built-in tracker.';
    const { tracker } = loadConfig(project.repo.checkout).config;
    if (remote === undefined) {
      const now = tracker.kind === 'local' ? 'the built-in one' : `${tracker.repo} on ${NAMES[tracker.kind]}`;
      return {
        ok: true,
        text: lines(`The tracker is ${now}. Nothing has been changed.`, await remoteDrift(project, tracker), choices),
        data,
      };
    }
    const chosen = candidates.find(({ name }) => name === remote);
    const service = kind ?? chosen?.kind;
    if (!chosen || !service)
      throw new Refusal(
        lines(
          chosen
            ? `Which service ${chosen.host} runs cannot be told.`
            : `No remote called ${remote} leads to a server.`,
          choices,
        ),
      );
    const credentials = await findCredentials(service);
    const host = credentials ? siteHost(credentials.url) : chosen.host;
    if (host !== chosen.host && !kind) {
      throw new Refusal(
        `${remote} is on ${chosen.host}, and your token is for ${host}. If they are one server, say so with \`/sprint-setup ${remote} --kind ${service}\`.`,
      );
    }
    const created = await connect(project, service, chosen, tracker);
    const text = lines(
      `Connected ${chosen.repo} at ${host} (${NAMES[service]}), with write access.`,
      created.length > 0
        ? `Created ${counted(created.length, 'label')}: ${listed(created, 30)}.`
        : 'Every label exists already.',
      `${PROJECT_CONFIG} now names it, and holds no token. Commit it to share it with your team.`,
      project.findSprint() && 'The open sprint stays in the tracker that it began in.',
    );
    return { ok: true, text, data: { tracker: { kind: service, repo: chosen.repo }, created } };
  },
});

async function pickedUp(call: Call): Promise<Outcome> {
  const project = await call.project();
  await pickUp(project);
  await mirror(project, 3);
  const standing = project.standing(project.sprint());
  const scope = `Picked up from the tracker. To approve: ${scopeText(project, standing.sprint)}`;
  return {
    ok: true,
    text: paragraphs(scope, unfolded(overview(project, standing))),
    data: statusData(project, standing),
  };
}

export const sync = define<{ 'pick-up'?: boolean }>({
  name: 'sync',
  description: 'Send the tracker the updates that are queued',
  input: objectOf({ 'pick-up': flag('Take over, in this clone, the sprint that is open in the tracker') }),
  personOnly: (input) => input['pick-up'] && 'pick up a sprint',
  mirrors: false,
  async run(call, input) {
    if (input['pick-up']) return pickedUp(call);
    const project = await call.project();
    const sent = queuedWrites(project);
    if (sent > 0) project.report(`Sending ${counted(sent, 'update')}`);
    await send(project);
    return { ok: true, text: `The tracker is up to date: ${counted(sent, 'update')} sent.`, data: { sent } };
  },
});
