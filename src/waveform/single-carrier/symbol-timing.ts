// Follows the sender's symbol clock through a burst, without knowing its symbols.
//
// The signal's power peaks at each symbol's centre, so it has a spectral line at the symbol rate whose phase is the
// timing. Two samples a symbol suffice to see it (Lee, 2002). A clock offset makes that phase turn steadily.

import { type Iq, sampleCount, span } from '../../dsp/iq.js';
import { meanPower } from '../../dsp/level.js';
import { mixed } from '../../dsp/mixing.js';
import { median } from '../../dsp/statistics.js';
import { strongestTone, type Tone } from '../../dsp/tone.js';
import { begin, kernels, lend, reserve, takeFloats } from '../../kernels/runtime.js';
import { SAMPLES_PER_SYMBOL } from '../signal.js';
import type { Lock } from './acquisition.js';
import { ROLL_OFF } from './format.js';
import { matchedFilter, type SymbolClock } from './pulse.js';

const BLOCK_SAMPLES = 512;
const BLOCK_SYMBOLS = BLOCK_SAMPLES / SAMPLES_PER_SYMBOL;
/** The block in which the preamble's middle lies. */
const PREAMBLE_BLOCK = 1;

/** The line's amplitude after the matched filter, where the signal's power is 1 at the symbols' centres. */
const LINE_DEPTH = ROLL_OFF / 4;
/** The product of neighbouring samples shows the line this much weaker than one sample's power does. */
const BETWEEN_SAMPLES = Math.sin((Math.PI * ROLL_OFF) / 2) / ((Math.PI * ROLL_OFF) / 2) / (1 - ROLL_OFF ** 2 / 4);
/** The line is made at the band's edges, so the noise on it is this share of what the power alone would suggest. */
const LINE_NOISE = 0.085;

/** How far the preamble's own timing is trusted, and what clock offsets are expected: standard deviations. */
const PREAMBLE_ERROR_SYMBOLS = 0.03;
const USUAL_CLOCK_OFFSET = 60e-6;
export const MAX_CLOCK_OFFSET = 250e-6;

/** For each block, the line as a phasor that turns once as the symbols' centres move on by one symbol. */
function clockLine(samples: Iq): Iq {
  const blocks = Math.floor(sampleCount(samples) / BLOCK_SAMPLES);
  begin();
  const output = reserve(8 * blocks);
  kernels.symbolClock(lend(samples), BLOCK_SAMPLES, blocks, output);
  return takeFloats(output, 2 * blocks);
}

/** The timing is compared over up to so many blocks on each side of a place. A step counts from so many standard errors. */
const STEP = { blocks: 10, deviations: 4.5 };

/** In symbols: the largest step in the line's phase, such as a few dropped samples make; or 0. */
function stepIn(line: Iq, { startCycles, cyclesPerSample }: Tone): number {
  // The first block and the last reach beyond the burst. A block in a fade counts for little.
  const across = mixed(
    span(line, 1, Math.max(1, sampleCount(line) - 1)),
    -cyclesPerSample,
    -startCycles - cyclesPerSample,
  );
  const usual = Math.sqrt(meanPower(across));
  const errors = Array.from({ length: sampleCount(across) }, (_, k) => {
    const [re, im] = [across[2 * k], across[2 * k + 1]];
    return (Math.min(1, Math.sqrt(re * re + im * im) / usual) * Math.atan2(im, re)) / (2 * Math.PI);
  });
  // The median step between neighbours is 0.95 of one error's standard deviation.
  const deviation = median(errors.slice(1).map((error, k) => Math.abs(error - errors[k]))) / 0.95;
  const sums = [0];
  for (const error of errors) sums.push(sums[sums.length - 1] + error);
  return errors.reduce((largest, _, k) => {
    const [before, after] = [Math.min(STEP.blocks, k), Math.min(STEP.blocks, errors.length - k)];
    const step = (sums[k + after] - sums[k]) / after - (sums[k] - sums[k - before]) / before;
    const counts = Math.abs(step) > STEP.deviations * deviation * Math.sqrt(1 / before + 1 / after);
    return counts ? Math.max(largest, Math.abs(step)) : largest;
  }, 0);
}

/** The most likely steady clock, given the line and the preamble. The samples have no frequency offset. */
export function recoverClock(unfiltered: Iq, { firstSymbol, snr }: Lock): SymbolClock & { step: number } {
  // Filtered first, or a neighbour's clock could drown ours.
  const samples = matchedFilter(unfiltered, { firstSymbol: 0, period: 1 }, sampleCount(unfiltered));
  // Weighted as log-likelihoods, so that the preamble decides in a weak, short burst and the line in any other.
  const weight = (LINE_DEPTH * (snr / (snr + 1))) / (LINE_NOISE * meanPower(samples));
  const line = clockLine(samples).map((value, at) => (value * weight) / (at % 2 === 0 ? 1 : BETWEEN_SAMPLES));
  const preambleCycles = firstSymbol / SAMPLES_PER_SYMBOL;
  const preambleWeight = 1 / (2 * Math.PI * PREAMBLE_ERROR_SYMBOLS) ** 2;
  line[2 * PREAMBLE_BLOCK] += preambleWeight * Math.cos(2 * Math.PI * preambleCycles);
  line[2 * PREAMBLE_BLOCK + 1] += preambleWeight * Math.sin(2 * Math.PI * preambleCycles);

  const tone = strongestTone(line, MAX_CLOCK_OFFSET * BLOCK_SYMBOLS, USUAL_CLOCK_OFFSET * BLOCK_SYMBOLS);
  const cyclesAt = (sample: number): number => tone.startCycles + tone.cyclesPerSample * (sample / BLOCK_SAMPLES - 0.5);
  const wholeSymbols = Math.round(preambleCycles - cyclesAt((PREAMBLE_BLOCK + 0.5) * BLOCK_SAMPLES));
  return {
    firstSymbol: (wholeSymbols + cyclesAt(firstSymbol)) * SAMPLES_PER_SYMBOL,
    period: SAMPLES_PER_SYMBOL / (1 - tone.cyclesPerSample / BLOCK_SYMBOLS),
    step: stepIn(line, tone),
  };
}
