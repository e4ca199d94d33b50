/** As `Promise.all`, but a failure waits for the rest, so that no process outlives the lock that it runs under. */
export async function together<T extends unknown[]>(...work: T): Promise<{ [Key in keyof T]: Awaited<T[Key]> }> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
