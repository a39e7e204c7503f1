import { identity, type OperatorFunction } from 'rxjs';
import type { Link } from '../src/burst/link.js';
import { BurstFading } from '../src/channel/burst-fading.js';
import { DopplerFading } from '../src/channel/fading.js';
import { type Iq, sampleCount } from '../src/dsp/iq.js';
import { times } from '../src/dsp/mixing.js';
import { Random } from '../src/dsp/random.js';
import { chunkwise } from './rechunker.js';

/** Half of the 64 symbols of silence that lie between two bursts. */
const SILENCE_SYMBOLS = 32;

/**
 * Flat fading of unit mean power, of which `lineOfSight` is steady: 0 is Rayleigh and 1 is no fading. Without a
 * Doppler shift the gain holds for a burst and is drawn anew for the next.
 */
export function fader(link: Link, lineOfSight: number, dopplerHz: number, seed: number): OperatorFunction<Iq, Iq> {
  if (lineOfSight === 1) return identity;
  return chunkwise(() => {
    const random = new Random(seed, 'fading');
    if (dopplerHz === 0) {
      const fading = new BurstFading(lineOfSight, (SILENCE_SYMBOLS * link.sampleRate) / link.symbolRate, random);
      return (samples) => fading.apply(samples);
    }
    const fading = new DopplerFading(lineOfSight, dopplerHz / link.sampleRate, random);
    return (samples, first) => times(samples, fading.gains(first, sampleCount(samples)));
  });
}
