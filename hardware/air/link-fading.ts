import { Multipath, pathsOfTaps } from '../../src/channel/echoes.js';
import { DopplerFading, dopplerFade, type Fade } from '../../src/channel/fading.js';
import { concatenate } from '../../src/dsp/iq.js';
import { scaled } from '../../src/dsp/level.js';
import { Random } from '../../src/dsp/random.js';
import { SHARP_FILTER } from '../../src/dsp/resampler.js';
import type { AirSettings } from './settings.js';

/**
 * A link's fading depends on the time alone, whoever sends and whenever. With taps, more samples come out than went
 * in, and the next ones' overlap them. They are also late by the reach of the filter that delays each tap.
 */
export function linkFading(
  { link, seed, lineOfSight, dopplerHz, taps = [] }: AirSettings,
  ends: readonly string[],
): Fade {
  const fadeOf = (steady: number, ...place: number[]): Fade =>
    dopplerFade(
      new DopplerFading(steady, dopplerHz / link.sampleRate, new Random(seed, ends.toSorted().join(' '), ...place)),
    );
  if (taps.length === 0 && lineOfSight === 1) {
    const [re, im] = fadeOf(1)(Float32Array.of(1, 0), 0);
    return (samples) => scaled(samples, { re, im });
  }
  if (taps.length === 0) return fadeOf(lineOfSight);
  const paths = pathsOfTaps(taps, link.sampleRate, (place) => fadeOf(0, place));
  const margin = new Float32Array(2 * SHARP_FILTER.halfWidth);
  return (samples, first) => {
    const line = new Multipath(
      paths.map(({ fade, ...path }) => ({ ...path, fade: fade && ((part) => fade(part, first)) })),
    );
    return concatenate([line.push(concatenate([margin, samples, margin])), line.flush()]);
  };
}
