import v8 from 'node:v8';
import zlib from 'node:zlib';
import { isOpen, type Sprint } from './state.ts';

export type PackedSprints = Map<number, Sprint | Uint8Array>;

const isUnsettled = (sprint: Sprint | Uint8Array): sprint is Sprint =>
  !(sprint instanceof Uint8Array) && (isOpen(sprint) || sprint.outbox.length > 0 || sprint.worktrees.size > 0);

/** Every sprint by its number, in the order of opening. A settled one from a checkpoint is unpacked when asked for. */
export class Sprints {
  constructor(private readonly all: PackedSprints = new Map()) {}

  get(number: number): Sprint | undefined {
    const found = this.all.get(number);
    if (!(found instanceof Uint8Array)) return found;
    const sprint: Sprint = v8.deserialize(zlib.inflateRawSync(found));
    this.add(sprint);
    return sprint;
  }

  add(sprint: Sprint): void {
    this.all.set(sprint.number, sprint);
  }

  has(number: number): boolean {
    return this.all.has(number);
  }

  keys(): number[] {
    return [...this.all.keys()];
  }

  /** This unpacks them all. */
  values(): Sprint[] {
    return this.keys().flatMap((number) => this.get(number) ?? []);
  }

  latest(): Sprint | undefined {
    return this.get(this.keys().at(-1) ?? 0);
  }

  /** Those that are open, have updates queued for the tracker, or have worktrees left. */
  unsettled(): Sprint[] {
    return [...this.all.values()].filter(isUnsettled);
  }

  pack(): PackedSprints {
    const packed = (sprint: Sprint | Uint8Array): Sprint | Uint8Array =>
      sprint instanceof Uint8Array || isUnsettled(sprint)
        ? sprint
        : zlib.deflateRawSync(v8.serialize(sprint), { level: 1 });
    return new Map([...this.all].map(([number, sprint]) => [number, packed(sprint)]));
  }
}

export function openSprint(sprints: Sprints): Sprint | undefined {
  return sprints.unsettled().findLast(isOpen);
}
