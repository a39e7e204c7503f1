// Finds a header by its pilots alone, for a burst whose preamble is cut off or damaged.

import { correlate } from '../../../dsp/correlation.js';
import { type Iq, sampleCount, span } from '../../../dsp/iq.js';
import { meanPower } from '../../../dsp/level.js';
import { mixed, timesConjugate } from '../../../dsp/mixing.js';
import { strongestTone } from '../../../dsp/tone.js';
import { SAMPLES_PER_SYMBOL } from '../../signal.js';
import type { Lock } from '../acquisition.js';
import { CELL_SYMBOLS, LEADING_CELLS, PREAMBLE_CELLS } from '../format.js';
import { matchedFilter } from '../pulse.js';
import { CELL_SAMPLES, HEADER, PILOTS, PilotReader } from './pilots.js';

const HEADER_PILOTS = span(PILOTS, PREAMBLE_CELLS, LEADING_CELLS);
/** Each pilot against the one before. A CFO turns all of these alike. */
const STEPS = timesConjugate(span(HEADER_PILOTS, 1), span(HEADER_PILOTS, 0, HEADER.count - 1));

/** Of the steps, which a header passes from an Es/N0 of about -1 dB; and then of the pilots themselves. */
const SIGNIFICANT = { steps: 10, pilots: 20 };
/** Pilots show the CFO but for whole turns in a cell. So many are tried each way: a quarter of the symbol rate. */
const MAX_TURNS = 4;
const TRIED_TURNS = 3;

/** The first symbol, below `range`, at which the header's pilots follow one another best; and the carrier's turn in a cell. */
function bestSteps(filtered: Iq, range: number): { firstSymbol: number; cycles: number; significance: number } {
  const products = timesConjugate(
    span(filtered, CELL_SAMPLES),
    span(filtered, 0, sampleCount(filtered) - CELL_SAMPLES),
  );
  const from = new PilotReader(filtered, 0).timeOf(HEADER.first);
  const spaced = new Float32Array(2 * (Math.ceil(range / CELL_SAMPLES) + sampleCount(STEPS) - 1));
  let best = { firstSymbol: 0, cycles: 0, significance: 0 };
  for (let phase = 0; phase < CELL_SAMPLES; phase++) {
    for (let n = 0, at = 2 * (from + phase); n < spaced.length; n += 2, at += 2 * CELL_SAMPLES) {
      spaced[n] = products[at];
      spaced[n + 1] = products[at + 1];
    }
    const sums = correlate(spaced, STEPS);
    const energy = sampleCount(STEPS) * meanPower(spaced);
    for (let at = 0; at < sums.length; at += 2) {
      const significance = (sums[at] ** 2 + sums[at + 1] ** 2) / energy;
      if (significance > best.significance)
        best = {
          firstSymbol: phase + (at / 2) * CELL_SAMPLES,
          cycles: Math.atan2(sums[at + 1], sums[at]) / (2 * Math.PI),
          significance,
        };
    }
  }
  return best;
}

/** The locks that are worth trying, for a burst that begins in the first `range` samples of `window`. Its header must fit. */
export function locksByPilots(window: Iq, range: number): Lock[] {
  const filtered = matchedFilter(window, { firstSymbol: 0, period: 1 }, sampleCount(window));
  const { firstSymbol, cycles, significance } = bestSteps(filtered, range);
  if (!(significance > SIGNIFICANT.steps)) return [];
  const heard = new PilotReader(window, firstSymbol).heard(HEADER, 0, 0);
  const fine = cycles + strongestTone(mixed(timesConjugate(heard, HEADER_PILOTS), -cycles), 0.08).cyclesPerSample;

  const headerClock = { firstSymbol: firstSymbol + PREAMBLE_CELLS * CELL_SAMPLES, period: SAMPLES_PER_SYMBOL };
  const trials = Array.from({ length: 2 * MAX_TURNS + 1 }, (_, k) => {
    const cyclesPerSample = (fine + k - MAX_TURNS) / CELL_SAMPLES;
    const samples = mixed(window, -cyclesPerSample);
    // The matched filter passes the most at the true frequency.
    return {
      cyclesPerSample,
      samples,
      power: meanPower(matchedFilter(samples, headerClock, HEADER.count * CELL_SYMBOLS)),
    };
  });
  return trials
    .sort((a, b) => b.power - a.power)
    .slice(0, TRIED_TURNS)
    .map(({ cyclesPerSample, samples }) => ({
      cyclesPerSample,
      ...new PilotReader(samples, firstSymbol).matchNear(HEADER, 0, 0),
    }))
    .filter(({ significance }) => significance > SIGNIFICANT.pilots)
    .sort((a, b) => b.snr - a.snr)
    .map(({ cyclesPerSample, shift, snr }) => ({ firstSymbol: firstSymbol + shift, cyclesPerSample, snr }));
}
