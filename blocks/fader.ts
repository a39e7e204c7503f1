import { identity, type OperatorFunction } from 'rxjs';
import type { Link } from '../src/burst/link.js';
import { BurstFading } from '../src/channel/burst-fading.js';
import { Multipath, type Path } from '../src/channel/echoes.js';
import { DopplerFading } from '../src/channel/fading.js';
import type { Tap } from '../src/channel/profiles.js';
import { fromDb } from '../src/dsp/decibels.js';
import { type Iq, sampleCount } from '../src/dsp/iq.js';
import { times } from '../src/dsp/mixing.js';
import { Random } from '../src/dsp/random.js';
import { chunkwise, filtering } from './rechunker.js';

/** Half of the 64 symbols of silence that lie between two bursts. */
const SILENCE_SYMBOLS = 32;

function fadingOf(
  link: Link,
  lineOfSight: number,
  dopplerHz: number,
  random: Random,
): (samples: Iq, first: number) => Iq {
  if (dopplerHz === 0) {
    const fading = new BurstFading(lineOfSight, (SILENCE_SYMBOLS * link.sampleRate) / link.symbolRate, random);
    return (samples) => fading.apply(samples);
  }
  const fading = new DopplerFading(lineOfSight, dopplerHz / link.sampleRate, random);
  return (samples, first) => times(samples, fading.gains(first, sampleCount(samples)));
}

/**
 * Flat fading of unit mean power, of which `lineOfSight` is steady: 0 is Rayleigh and 1 is no fading. Without a
 * Doppler shift the gain holds for a burst and is drawn anew for the next.
 */
export function fader(link: Link, lineOfSight: number, dopplerHz: number, seed: number): OperatorFunction<Iq, Iq> {
  return lineOfSight === 1
    ? identity
    : chunkwise(() => fadingOf(link, lineOfSight, dopplerHz, new Random(seed, 'fading')));
}

/** Frequency-selective fading of unit mean power. Each tap fades by itself, as in `fader`. */
export function tapFader(link: Link, taps: readonly Tap[], dopplerHz: number, seed: number): OperatorFunction<Iq, Iq> {
  if (taps.length === 0) return identity;
  const total = taps.reduce((sum, { gainDb }) => sum + fromDb(gainDb), 0);
  const pathOf = ({ delaySeconds, gainDb, steady }: Tap, k: number): Path => ({
    delay: delaySeconds * link.sampleRate,
    gain: { re: Math.sqrt(fromDb(gainDb) / total), im: 0 },
    fade: steady ? undefined : fadingOf(link, 0, dopplerHz, new Random(seed, 'tap', k)),
  });
  return filtering(() => new Multipath(taps.map(pathOf)));
}
