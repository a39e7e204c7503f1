import { concat, concatMap, defer, type OperatorFunction } from 'rxjs';

/** A block's state and behaviour, free of RxJS. */
export interface Stage<In, Out> {
  /** What this chunk completes: nothing, one chunk or several. */
  push(chunk: In): Iterable<Out>;
  /** What is still held when the input ends. */
  flush?(): Iterable<Out>;
}

/** An operator with a fresh stage for each subscription. */
export function block<In, Out>(create: () => Stage<In, Out>): OperatorFunction<In, Out> {
  return (source) =>
    defer(() => {
      const stage = create();
      return concat(
        source.pipe(concatMap((chunk) => stage.push(chunk))),
        defer(() => stage.flush?.() ?? []),
      );
    });
}
