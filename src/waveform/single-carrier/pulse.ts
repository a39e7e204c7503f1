import { FilterBank } from '../../dsp/filter-bank.js';
import { type Iq, sampleCount } from '../../dsp/iq.js';
import { rootRaisedCosine } from '../../dsp/responses.js';
import { BURST_AMPLITUDE, GUARD_SYMBOLS, SAMPLES_PER_SYMBOL } from '../signal.js';
import { ROLL_OFF } from './format.js';

const shaper = new FilterBank((t) => BURST_AMPLITUDE * rootRaisedCosine(t, ROLL_OFF), 8, 9);
const matched = new FilterBank(
  (t) => rootRaisedCosine(t / SAMPLES_PER_SYMBOL, ROLL_OFF) / SAMPLES_PER_SYMBOL,
  6 * SAMPLES_PER_SYMBOL,
  8,
);

/** A burst's samples, between its guards. `samplesPerSymbol` need not be whole. */
export function shapePulses(symbols: Iq, samplesPerSymbol: number, delaySymbols: number = 0): Iq {
  const count = Math.ceil((sampleCount(symbols) + 2 * GUARD_SYMBOLS) * samplesPerSymbol);
  return shaper.apply(symbols, { origin: -GUARD_SYMBOLS - delaySymbols, step: 1 / samplesPerSymbol, count });
}

/** When a burst's symbols arrive, in samples. */
export interface SymbolClock {
  readonly firstSymbol: number;
  readonly period: number;
}

/** The matched filter's output at each symbol's centre. It matches only once the frequency offset is gone. */
export function matchedFilter(samples: Iq, { firstSymbol, period }: SymbolClock, count: number): Iq {
  return matched.apply(samples, { origin: firstSymbol, step: period, count });
}
