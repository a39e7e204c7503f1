/**
 * The items of several sources, with at most one read ahead from each. Sources take turns, so that the order is the
 * same on every run and copies of a frame arrive close together. With `asReady`, whichever has an item goes next
 * instead: pipes may be fed by one writer, which would block on a full one while we waited on an empty one.
 */
export async function* interleave<T>(sources: readonly AsyncIterator<T>[], asReady: boolean): AsyncGenerator<T, void> {
  const finished: (() => { source: AsyncIterator<T>; result: IteratorResult<T> })[] = [];
  let wake = (): void => {};
  let reading = 0;
  const waiting = [...sources];
  const read = (source: AsyncIterator<T>): void => {
    reading++;
    source
      .next()
      .then(
        (result) => finished.push(() => ({ source, result })),
        (error: unknown) =>
          finished.push(() => {
            throw error;
          }),
      )
      .then(() => wake());
  };

  try {
    while (waiting.length + reading > 0) {
      for (const source of waiting.splice(0, asReady ? waiting.length : 1)) read(source);
      while (finished.length === 0) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      const [outcome] = finished.splice(0, 1);
      const { source, result } = outcome();
      reading--;
      if (result.done) continue;
      waiting.push(source);
      yield result.value;
    }
  } finally {
    await Promise.all(waiting.map((source) => source.return?.()));
  }
}
