import type { BlockErrors } from './protocol.js';

/** One user's part of a Monte-Carlo trial. */
export interface TrialOutcome extends BlockErrors {
  /** In frames without an error. */
  readonly deliveredBits: number;
  /** The symbols of all slots, without preambles, headers and pilots. */
  readonly channelUses: number;
  readonly capacity?: number;
  readonly inOutage?: boolean;
}

/** With rate adaptation each fade counts as this many channel uses. Whole numbers add up the same in any order. */
const FADE_SYMBOLS = 2 ** 20;

/** Of two blocks in one trial. */
export function added(a: TrialOutcome, b: TrialOutcome): TrialOutcome {
  const bits = a.bits + b.bits;
  const mean = (first: number | undefined, second: number = 0): number | undefined =>
    first === undefined ? undefined : (a.bits * first + b.bits * second) / bits;
  return {
    bits,
    bitErrors: a.bitErrors + b.bitErrors,
    symbols: a.symbols + b.symbols,
    symbolErrors: a.symbolErrors + b.symbolErrors,
    frames: a.frames && b.frames && { sent: a.frames.sent + b.frames.sent, lost: a.frames.lost + b.frames.lost },
    theoryBer: mean(a.theoryBer, b.theoryBer),
    deliveredBits: a.deliveredBits + b.deliveredBits,
    channelUses: a.channelUses + b.channelUses,
    capacity: mean(a.capacity, b.capacity),
    inOutage: a.inOutage || b.inOutage,
  };
}

/** As if the block were repeated for as long as a fade lasts. */
export function overOneFade(outcome: TrialOutcome): TrialOutcome {
  const { deliveredBits, channelUses } = outcome;
  return {
    ...outcome,
    deliveredBits: Math.round((deliveredBits * FADE_SYMBOLS) / (channelUses || 1)),
    channelUses: FADE_SYMBOLS,
  };
}
