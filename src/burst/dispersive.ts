// Reads a burst that came over many paths: it gathers the energy of all, whichever is the strongest.
import { correlate } from '../dsp/correlation.js';
import { concatenate, type Iq, sampleCount, span } from '../dsp/iq.js';
import { meanPower, scaled, sumOf } from '../dsp/level.js';
import { mixed } from '../dsp/mixing.js';
import { type Lock, TURNS } from './acquisition.js';
import { layOut } from './builder.js';
import { readHeader, readPayload } from './demodulator.js';
import { SEGMENT_SAMPLES } from './detector.js';
import { CELL_SYMBOLS, LEADING_CELLS, PREAMBLE_SYMBOLS, ROTATIONS } from './format.js';
import { FILTER_REACH, mmseFiltered } from './mmse-filter.js';
import { estimatePaths, PATH_REACH, type Paths } from './multipath.js';
import { matchedFilter, SAMPLES_PER_SYMBOL } from './pulse.js';

/** A window needs this many samples more at each end. */
export const DISPERSIVE_MARGIN = FILTER_REACH + PATH_REACH * SAMPLES_PER_SYMBOL;

const PREAMBLE = span(ROTATIONS, 0, PREAMBLE_SYMBOLS);
/** Noise alone gives 1 ± 0.15 for the echoes' power over its own. */
const SIGNIFICANT = 2;
/** Echoes with less of the power than this limit no MCS. */
const NEGLIGIBLE = 3e-4;
/** Echoes within this many symbols are left to the short equaliser if they have less than this share, at a fifth of the cost. */
const NEAR = { symbols: 3, share: 0.02 };
/** No header decodes below this Es/N0. */
const LEAST_SNR = 0.1;

/** Whether the preamble shows other paths than the one that `lock` is on. */
export function hasEchoes(window: Iq, { firstSymbol, cyclesPerSample }: Lock): boolean {
  const heard = matchedFilter(
    mixed(window, -cyclesPerSample),
    { firstSymbol, period: SAMPLES_PER_SYMBOL },
    PREAMBLE_SYMBOLS,
  );
  const [re, im] = correlate(heard, PREAMBLE).map((sum) => sum / PREAMBLE_SYMBOLS);
  const [rest, power] = [sumOf([heard, scaled(PREAMBLE, { re: -re, im: -im })]), re * re + im * im];
  const zeros = new Float32Array(2 * PATH_REACH);
  const lags = correlate(concatenate([zeros, rest, zeros]), PREAMBLE);
  const exceeds = (part: Iq, share: number): boolean =>
    meanPower(part) > SIGNIFICANT * PREAMBLE_SYMBOLS * meanPower(rest) &&
    meanPower(part) * sampleCount(part) > share * power * PREAMBLE_SYMBOLS ** 2;
  const far = concatenate([span(lags, 0, PATH_REACH - NEAR.symbols), span(lags, PATH_REACH + NEAR.symbols + 1)]);
  return exceeds(far, NEGLIGIBLE) || exceeds(lags, NEAR.share);
}

type Estimate = { readonly lock: Lock; readonly paths: Paths };

function estimate(window: Iq, { firstSymbol, cyclesPerSample }: Omit<Lock, 'snr'>, known: Iq): Estimate {
  const start = span(window, 0, Math.ceil(firstSymbol) + (sampleCount(known) + 8) * SAMPLES_PER_SYMBOL);
  const paths = estimatePaths(mixed(start, -cyclesPerSample), firstSymbol, known);
  return { lock: { firstSymbol, cyclesPerSample, snr: paths.signal / paths.noise }, paths };
}

/** `window` through the equaliser, and the lock on that. */
function flattened(window: Iq, { lock, paths }: Estimate): [Iq, Lock] {
  return [mmseFiltered(mixed(window, -lock.cyclesPerSample), paths), { ...lock, cyclesPerSample: 0 }];
}

type Found = { readonly lock: Lock; readonly headerBytes: Uint8Array };

/**
 * `first` is where the preamble may be. If no header is there, the carrier is tried at each other whole turn in a segment,
 * which the detector cannot tell apart, and the one that the paths explain best is taken.
 */
export function readDispersiveHeader(window: Iq, first: Omit<Lock, 'snr'>): Found | undefined {
  const shifted = (lock: Omit<Lock, 'snr'>, by: number): Estimate =>
    estimate(window, { ...lock, cyclesPerSample: lock.cyclesPerSample + by }, PREAMBLE);
  const trial = (turns: number): Estimate => shifted(first, turns / SEGMENT_SAMPLES);
  const read = ({ lock, paths }: Estimate): Found | undefined => {
    const found = lock.snr > LEAST_SNR && shifted(lock, paths.cyclesPerSample);
    const headerBytes = found && readHeader(...flattened(window, found));
    return found && headerBytes ? { lock: found.lock, headerBytes } : undefined;
  };
  return (
    read(trial(0)) ??
    read(
      TURNS.slice(1)
        .map(trial)
        .reduce((best, each) => (each.lock.snr > best.lock.snr ? each : best)),
    )
  );
}

/** As `readPayload`. The header, now known, more than triples the training. */
export function readDispersivePayload(
  window: Iq,
  lock: Lock,
  headerBytes: Uint8Array,
  payloadSymbols: number,
): ReturnType<typeof readPayload> {
  const found = estimate(window, lock, span(layOut(LEADING_CELLS, headerBytes), 0, LEADING_CELLS * CELL_SYMBOLS));
  const burst = readPayload(...flattened(window, found), headerBytes, payloadSymbols);
  return { ...burst, cyclesPerSample: found.lock.cyclesPerSample + burst.cyclesPerSample };
}
