// The chosen task: its brief, change, checks and log.
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { TaskGlance } from '../../engine/live/glance.ts';
import type { Run } from '../../engine/verify/evidence.ts';
import type { Detail } from '../model.ts';
import { Advice, Badge, Figures, Mark, Signal } from './parts.tsx';
import { address, useFetched } from './source.ts';

function Brief({ detail: { task, guidance, branch } }: { detail: Detail }): VNode {
  const facts: [string, string[], boolean][] = [
    ['Done when', task.accept, false],
    ['Files', task.files, true],
    ['Check', [task.check], true],
    ['After', task.after, true],
    ['Guidance', guidance, false],
    ['Branch', branch ? [branch] : [], true],
  ];
  return (
    <section aria-label="Brief">
      <h3>Brief</h3>
      <p class="prose">{task.do}</p>
      <dl>
        {facts
          .filter(([, items]) => items.length > 0)
          .map(([name, items, isCode]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{items.map((item) => (isCode ? <code key={item}>{item}</code> : <p key={item}>{item}</p>))}</dd>
            </div>
          ))}
      </dl>
    </section>
  );
}

const Changes = ({ detail: { changes, changeCount, summary } }: { detail: Detail }): VNode => (
  <section aria-label="Changes">
    <h3>Changes</h3>
    {summary && <p class="prose">{summary}</p>}
    <ul class="facts">
      {changes.map(({ file, added, removed }) => (
        <li key={file}>
          <code>{file}</code>
          {added === null ? (
            <span class="soft">not counted</span>
          ) : (
            <span>
              <ins>+{added}</ins> <del>−{removed}</del>
            </span>
          )}
        </li>
      ))}
    </ul>
    {changeCount === 0 && <p class="soft">None so far.</p>}
    {changeCount > changes.length && <p class="soft">And {changeCount - changes.length} more files.</p>}
  </section>
);

function resultOf({ status, excused, tests }: Run): string {
  if (status === 0) return tests === undefined ? 'passed' : `passed, ${tests} run`;
  return excused ? `failed: ${excused}` : 'failed';
}

const Checks = ({ detail: { runs, findings, failure } }: { detail: Detail }): VNode => (
  <section aria-label="Checks">
    <h3>Checks</h3>
    {failure && (
      <div class="failure">
        <b>Last failure ({failure.kind}):</b> <Advice text={failure.message} />
        {failure.lastLines && <pre>{failure.lastLines}</pre>}
      </div>
    )}
    <ul class="facts">
      {runs.map((run, index) => (
        <li key={index}>
          <span>
            <Mark state={run.status === 0 || run.excused ? 'merged' : 'failed'} /> {run.step} <code>{run.command}</code>
          </span>
          <span class="soft">{resultOf(run)}</span>
        </li>
      ))}
      {findings.map(({ severity, rule, file, line, message }, index) => (
        <li key={`finding ${index}`}>
          <span>
            <Mark state="blocked" /> <code>{`${file}:${line}`}</code> {message}
          </span>
          <span class="soft">{`${severity}: ${rule}`}</span>
        </li>
      ))}
    </ul>
    {!failure && runs.length === 0 && <p class="soft">None has run to its end.</p>}
  </section>
);

/** Follows the end, unless the person has scrolled away from it. */
function Log({ text }: { text?: string }): VNode {
  const box = useRef<HTMLPreElement>(null);
  const follows = useRef(true);
  useLayoutEffect(() => void (follows.current && box.current?.scrollTo(0, box.current.scrollHeight)), [text]);
  const noteScroll = ({ scrollHeight, scrollTop, clientHeight }: HTMLElement): void => {
    follows.current = scrollHeight - scrollTop - clientHeight < 24;
  };
  return (
    <section aria-label="Log">
      <h3>Log</h3>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <pre class="log" ref={box} tabIndex={0} onScroll={({ currentTarget }) => noteScroll(currentTarget)}>
        {text === '' ? 'Nothing yet.' : text}
      </pre>
    </section>
  );
}

export function Drawer({ sprint, task, close }: { sprint: number; task: TaskGlance; close(): void }): VNode {
  const { id, title, state, reason, health } = task;
  const isBusy = state === 'running' || state === 'verifying';
  const version = `${state} ${reason}`;
  const detail = useFetched<Detail>(address('task', { sprint, id }), version, isBusy ? 3000 : undefined);
  const log = useFetched<string>(address('log', { sprint, id }), version, isBusy ? 400 : undefined);
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} aria-label={`Task ${id}`} closedby="any" onClose={close}>
      <header>
        <span class="line">
          <Badge state={state} />
          <b class="id">{id}</b>
          <Figures task={task} />
          <button type="button" onClick={() => dialog.current?.close()}>
            Close
          </button>
        </span>
        <h2>{title}</h2>
        {health && <Signal health={health} />}
        {reason && state !== 'failed' && <p class="soft">{reason}</p>}
      </header>
      {detail && <Brief detail={detail} />}
      {detail && <Changes detail={detail} />}
      {detail && <Checks detail={detail} />}
      <Log text={log} />
    </dialog>
  );
}
