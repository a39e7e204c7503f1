import { defer, map, type OperatorFunction } from 'rxjs';
import type { BatchFrame, FrameBatch } from '../src/downlink/frame-batch.js';
import { entryOf, SoftBuffer } from '../src/downlink/soft-buffer.js';
import type { SoftMetrics } from '../src/modem/soft-metrics.js';

/** Nothing, for a frame that is decoded already. */
function summed(
  copies: SoftBuffer,
  { transfer, llrsOf }: FrameBatch<unknown>,
  frame: BatchFrame<SoftMetrics>,
): BatchFrame<SoftMetrics>[] {
  if (copies.isSettled(transfer, frame.index)) return [];
  const sums = copies.add(transfer, { index: entryOf(frame.index, llrsOf), content: frame.content });
  return sums.map(({ content }) => ({ ...frame, content }));
}

/**
 * Replaces each frame's metrics with the sum over all its copies so far, which is the optimal combination.
 * Give `turboDecoder` the same `memory`, so that it settles the frames that pass; without one, every frame is kept to the end.
 * For equal constellations this is MRC: γ = Σ γ[k]. A frame takes 37 to 55 kB.
 * @example combiner(new SoftBuffer())
 */
export function combiner(memory?: SoftBuffer): OperatorFunction<FrameBatch<SoftMetrics>, FrameBatch<SoftMetrics>> {
  return (source) =>
    defer(() => {
      const copies = memory ?? new SoftBuffer();
      return source.pipe(
        map((batch) => ({ ...batch, frames: batch.frames.flatMap((frame) => summed(copies, batch, frame)) })),
      );
    });
}
