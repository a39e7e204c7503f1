import { identity, type OperatorFunction } from 'rxjs';
import { Multipath, pathsOfTaps } from '../src/channel/echoes.js';
import { fadingOf } from '../src/channel/fading.js';
import type { Tap } from '../src/channel/profiles.js';
import type { Iq } from '../src/dsp/iq.js';
import { Random } from '../src/dsp/random.js';
import type { Link } from '../src/waveform/link.js';
import { chunkwise, filtering } from './rechunker.js';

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
  const fading = (k: number) => fadingOf(link, 0, dopplerHz, new Random(seed, 'tap', k));
  return filtering(() => new Multipath(pathsOfTaps(taps, link.sampleRate, fading)));
}
