import { from, type OperatorFunction, Subject } from 'rxjs';

/**
 * Runs a flowgraph with back-pressure, which RxJS itself lacks: the next chunk is read from `source` only once all
 * that the last one produced has been consumed. So a slow sink slows the source, and memory stays flat.
 * The flowgraph must be synchronous, as every block here is.
 */
export async function* through<In, Out>(
  source: AsyncIterable<In> | Iterable<In>,
  flowgraph: OperatorFunction<In, Out>,
): AsyncGenerator<Out, void> {
  const input = new Subject<In>();
  const ready: Out[] = [];
  let failure: { error: unknown } | undefined;
  const subscription = flowgraph(input).subscribe({
    next: (chunk) => ready.push(chunk),
    error: (error: unknown) => {
      failure = { error };
    },
  });
  function* drain(): Generator<Out> {
    yield* ready.splice(0);
    if (failure) throw failure.error;
  }

  try {
    for await (const chunk of source) {
      input.next(chunk);
      yield* drain();
      if (subscription.closed) return;
    }
    input.complete();
    yield* drain();
  } finally {
    subscription.unsubscribe();
  }
}

/** All that a synchronous flowgraph makes of a few chunks. */
export function collect<In, Out>(chunks: Iterable<In>, flowgraph: OperatorFunction<In, Out>): Out[] {
  const output: Out[] = [];
  const failures: unknown[] = [];
  flowgraph(from(chunks)).subscribe({
    next: (chunk) => output.push(chunk),
    error: (error: unknown) => failures.push(error),
  });
  if (failures.length > 0) throw failures[0];
  return output;
}
