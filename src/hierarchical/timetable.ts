// What a node's bursts say about its turn. With no shared clock, this is how a helper knows when to speak.
import type { Packet } from '../burst/builder.js';
import { burstCells, CELL_SYMBOLS } from '../burst/format.js';
import type { Header } from '../burst/header.js';
import { GUARD_SYMBOLS } from '../burst/pulse.js';
import { fromDb, toDb } from '../dsp/decibels.js';
import { sampleCount } from '../dsp/iq.js';
import { FLAGS_AT, HELPER_INVITED } from './details.js';

const TIMETABLE_AT = 13;
/** The rest of a turn is counted in 10 bits of this many symbols, and the level in 6 signed bits of half a dB. */
export const TURN_UNIT_SYMBOLS = 2048;

interface Timetable {
  /** From this burst's end to the end of its sender's turn, rounded up. */
  readonly remainingSymbols: number;
  /** Its power over the usual, so that a receiver can tell the link's gain from the sender's share of the energy. */
  readonly level: number;
  /** Whether the base station leaves room after its turn for the helper's. */
  readonly helperInvited: boolean;
}

/** With its guards. */
export function airSymbols(payloadSymbols: number): number {
  return burstCells(payloadSymbols) * CELL_SYMBOLS + 2 * GUARD_SYMBOLS;
}

export function turnSymbols(packets: readonly Packet[]): number {
  return packets.reduce((sum, { payload }) => sum + airSymbols(sampleCount(payload)), 0);
}

function halfDecibels(level: number): number {
  return Math.max(-32, Math.min(6, Math.round(2 * toDb(level))));
}

/** The level for a share of the energy, as near as a header can state it. An even share is the usual level. */
export function levelFor(energyShare: number): number {
  return fromDb(halfDecibels(2 * energyShare) / 2);
}

/** The packets as one turn of this sender. */
export function asTurn(packets: readonly Packet[], sender: number, level: number, helperInvited: boolean): Packet[] {
  return packets.map(({ header, payload }, k) => {
    const details = header.details.slice();
    const remaining = Math.ceil(turnSymbols(packets.slice(k + 1)) / TURN_UNIT_SYMBOLS);
    new DataView(details.buffer).setUint16(
      TIMETABLE_AT,
      (Math.min(1023, remaining) << 6) | (halfDecibels(level) & 0x3f),
    );
    if (helperInvited) details[FLAGS_AT] |= HELPER_INVITED;
    return { header: { ...header, sender, details }, payload };
  });
}

export function timetableOf({ details }: Header): Timetable {
  const word = new DataView(details.buffer, details.byteOffset).getUint16(TIMETABLE_AT);
  return {
    remainingSymbols: (word >> 6) * TURN_UNIT_SYMBOLS,
    level: fromDb(((word << 26) >> 26) / 2),
    helperInvited: (details[FLAGS_AT] & HELPER_INVITED) !== 0,
  };
}

/** The Es/N0 that a burst would have had at the usual level. */
export function usualSnrDb({ header, snrDb }: { readonly header: Header; readonly snrDb: number }): number {
  return snrDb - toDb(timetableOf(header).level);
}
