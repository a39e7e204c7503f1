// The linear MMSE equaliser for a channel with many paths, as a filter on the samples. What comes out is like a burst
// over a flat channel, so timing and tracking go on as ever, and count what is left of the echoes as noise.
import FFT from 'fft.js';
import type { Iq } from '../dsp/iq.js';
import { ROLL_OFF } from './format.js';
import { PATH_REACH, type Paths } from './multipath.js';
import { SAMPLES_PER_SYMBOL } from './pulse.js';

/** In samples, to each side. Deep notches in the channel ring for ten times its own length. */
export const FILTER_REACH = 768;
const BINS = 4096;
/** At the band's edges the pulse has too little power to show the channel. This keeps the estimate's noise there small. */
const EDGE = 0.04;

let transforms: FFT | undefined;

/** The spectrum of the pulse after its matched filter. */
function raisedCosine(cyclesPerSymbol: number): number {
  const into = (Math.abs(cyclesPerSymbol) - (1 - ROLL_OFF) / 2) / ROLL_OFF;
  return into <= 0 ? 1 : into >= 1 ? 0 : (1 + Math.cos(Math.PI * into)) / 2;
}

/**
 * With H the response's spectrum and C = H / raised cosine the channel's, the filter is C* / (Σ C* H + noise). The sum
 * is over the two frequencies that fall together at one sample a symbol.
 */
function filterFor({ response, signal, noise }: Paths, fft: FFT): Float64Array {
  const [timed, spectrum, filter] = [0, 1, 2].map(() => new Float64Array(2 * BINS));
  for (let at = 0; at < response.length; at++)
    timed[(at - 2 * PATH_REACH * SAMPLES_PER_SYMBOL + 2 * BINS) % (2 * BINS)] = response[at] / SAMPLES_PER_SYMBOL;
  fft.transform(spectrum, timed);
  const weights = Float64Array.from({ length: BINS }, (_, bin) => {
    const pulse = raisedCosine((SAMPLES_PER_SYMBOL * Math.min(bin, BINS - bin)) / BINS);
    return pulse > 0 ? 1 / Math.max(pulse, EDGE) : 0;
  });
  const power = (bin: number): number => weights[bin] * (spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2);
  for (let bin = 0; bin < BINS; bin++) {
    const gain = (Math.sqrt(signal) * weights[bin]) / (power(bin) + power((bin + BINS / 2) % BINS) + noise);
    [filter[2 * bin], filter[2 * bin + 1]] = [gain * spectrum[2 * bin], -gain * spectrum[2 * bin + 1]];
  }
  fft.inverseTransform(timed, filter);
  fft.transform(filter, timed.fill(0, 2 * (FILTER_REACH + 1), 2 * (BINS - FILTER_REACH)));
  return filter;
}

/** By overlap-save. The samples keep their times. */
export function mmseFiltered(samples: Iq, paths: Paths): Iq {
  transforms ??= new FFT(BINS);
  const filter = filterFor(paths, transforms);
  const [timed, spectrum] = [new Float64Array(2 * BINS), new Float64Array(2 * BINS)];
  const [filtered, reach] = [new Float32Array(samples.length), 2 * FILTER_REACH];
  for (let at = 0; at < samples.length; at += timed.length - 2 * reach) {
    timed.fill(0).set(samples.subarray(Math.max(0, at - reach), at - reach + timed.length), Math.max(0, reach - at));
    transforms.transform(spectrum, timed);
    for (let k = 0; k < spectrum.length; k += 2) {
      const re = spectrum[k] * filter[k] - spectrum[k + 1] * filter[k + 1];
      spectrum[k + 1] = spectrum[k] * filter[k + 1] + spectrum[k + 1] * filter[k];
      spectrum[k] = re;
    }
    transforms.inverseTransform(timed, spectrum);
    filtered.set(timed.subarray(reach, Math.min(timed.length - reach, reach + samples.length - at)), at);
  }
  return filtered;
}
