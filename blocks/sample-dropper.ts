import type { OperatorFunction } from 'rxjs';
import type { Drop } from '../src/channel/settings.js';
import { type Iq, sampleCount, span } from '../src/dsp/iq.js';
import { block } from './block.js';

/** Leaves samples out without a trace, as an overrun does. Drops may overlap, and come in any order. */
export function sampleDropper(drops: readonly Drop[]): OperatorFunction<Iq, Iq> {
  const sorted = drops.toSorted((a, b) => a.at - b.at);
  return block(() => {
    let seen = 0;
    return {
      *push(samples) {
        const first = seen;
        seen += sampleCount(samples);
        let next = first;
        for (const { at, samples: length } of sorted) {
          if (at >= seen) break;
          if (at > next) yield span(samples, next - first, at - first);
          next = Math.max(next, at + length);
        }
        if (next < seen) yield span(samples, next - first);
      },
    };
  });
}
