import { InputError, requireRange } from '../errors.js';
import { EXCESS_BANDWIDTH, SAMPLES_PER_SYMBOL } from './signal.js';

/** How bursts lie in a stream of samples. Nothing else has to be agreed between a sender and a receiver. */
export interface Link {
  /** Samples a second; 2e6 by default. Any rate from 2 to 1000 times the symbol rate. */
  readonly sampleRate: number;
  /** Symbols a second; 500e3 by default. */
  readonly symbolRate: number;
  /** How far the signal's centre lies above the samples' centre; 0 by default. */
  readonly offsetHz: number;
}

export const DEFAULT_LINK: Link = { sampleRate: 2e6, symbolRate: 500e3, offsetHz: 0 };
const MAX_SAMPLE_RATE = 1e10;
const MAX_SAMPLES_PER_SYMBOL = 1000;

export function fitsSampleRate(sampleRate: number, symbolRate: number): boolean {
  return sampleRate >= SAMPLES_PER_SYMBOL * symbolRate && sampleRate <= MAX_SAMPLES_PER_SYMBOL * symbolRate;
}

/** How far the signal reaches to each side of its centre. */
export function halfWidthHz(symbolRate: number): number {
  return ((1 + EXCESS_BANDWIDTH) * symbolRate) / 2;
}

/** Fills in the defaults, and refuses a link whose signal does not fit its samples. */
export function checkedLink(settings: Partial<Link>): Link {
  const { sampleRate = DEFAULT_LINK.sampleRate, symbolRate = DEFAULT_LINK.symbolRate, offsetHz = 0 } = settings;
  requireRange('the sample rate', sampleRate, 1, MAX_SAMPLE_RATE);
  requireRange('the symbol rate', symbolRate, 1, MAX_SAMPLE_RATE);
  if (!fitsSampleRate(sampleRate, symbolRate)) {
    throw new InputError(
      `the sample rate (${sampleRate}) must be ${SAMPLES_PER_SYMBOL} to ${MAX_SAMPLES_PER_SYMBOL} times ` +
        `the symbol rate (${symbolRate}); change --sample-rate or --symbol-rate`,
    );
  }
  const room = sampleRate / 2 - halfWidthHz(symbolRate);
  if (!(Math.abs(offsetHz) <= room)) {
    throw new InputError(
      `an offset of ${offsetHz} Hz puts the signal outside ${sampleRate} samples a second; ` +
        `keep --offset within ±${Math.floor(room)} Hz, or raise --sample-rate`,
    );
  }
  return { sampleRate, symbolRate, offsetHz };
}
