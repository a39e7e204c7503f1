// The ways in which I and Q may have changed places on the way to us.
import { type Iq, sampleCount } from '../../../dsp/iq.js';
import { withIqSwapped } from '../../../dsp/level.js';
import { resamplingBank, SHORT_FILTER } from '../../../dsp/resampler.js';

/**
 * `inverted` has I and Q exchanged, which inverts the spectrum. `misaligned` is what a lost value leaves: each Q is
 * followed by the next sample's I, so they are exchanged and also one sample apart.
 */
export type Orientation = 'upright' | 'inverted' | 'misaligned';

/** `captureSample` is the length of one of the capture's samples, in these. The first and last ten samples are not exact. */
export function madeUpright(samples: Iq, orientation: Orientation, captureSample: number): Iq {
  if (orientation === 'upright') return samples;
  const swapped = withIqSwapped(samples);
  if (orientation === 'inverted') return swapped;
  const instants = { origin: -captureSample, step: 1, count: sampleCount(swapped) };
  const delayed = resamplingBank(1, SHORT_FILTER).apply(swapped, instants);
  for (let at = 1; at < delayed.length; at += 2) delayed[at] = swapped[at];
  return delayed;
}
