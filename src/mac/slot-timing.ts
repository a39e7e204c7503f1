// What a burst says about its slot, in 16 bits. With no shared clock, this is how the next sender knows when to start.

import { fromDb, toDb } from '../dsp/decibels.js';

/** The rest of a slot is counted in 10 bits of this many symbols, and the power in 6 signed bits of half a dB. */
export const TIMING_UNIT_SYMBOLS = 2048;
export const MAX_SLOT_SYMBOLS = 1023 * TIMING_UNIT_SYMBOLS;

function halfDecibels(power: number): number {
  return Math.max(-32, Math.min(6, Math.round(2 * toDb(power))));
}

/** The nearest power that a header can state. */
export function statedPower(power: number): number {
  return fromDb(halfDecibels(power) / 2);
}

export function slotTimingWord(remainingSymbols: number, power: number): number {
  const units = Math.ceil(Math.min(MAX_SLOT_SYMBOLS, remainingSymbols) / TIMING_UNIT_SYMBOLS);
  return (units << 6) | (halfDecibels(power) & 0x3f);
}

/** From this burst's end to the slot's, rounded up; and its power over the usual, which tells a link's gain from its SNR. */
export function slotTimingOf(word: number): { remainingSymbols: number; power: number } {
  return { remainingSymbols: (word >> 6) * TIMING_UNIT_SYMBOLS, power: fromDb(((word << 26) >> 26) / 2) };
}

/**
 * In a slot with `listeners`, each sender starts this many symbols after the one before it. All bursts have the same preamble
 * and pilots, so a receiver would take an interferer that lines up with them for a part of its own channel.
 */
export const STAGGER_SYMBOLS = 75;
