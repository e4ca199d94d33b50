/** Work that nothing waits for. It runs once at a time, and once more if it was asked for meanwhile. */
export class Chore {
  private last: Promise<void> = Promise.resolve();
  private isQueued = false;

  constructor(
    private readonly work: () => Promise<void>,
    private readonly onError: (error: unknown) => void,
  ) {}

  ask(): void {
    if (this.isQueued) return;
    this.isQueued = true;
    this.last = this.last
      .then(() => {
        this.isQueued = false;
        return this.work();
      })
      .catch(this.onError);
  }

  done(): Promise<void> {
    return this.last;
  }
}
