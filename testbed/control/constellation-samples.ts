// The points of a receiver's constellation diagrams.

import { type Details, detailsOf } from '../../src/downlink/details.js';
import { FRAME_SYMBOLS } from '../../src/downlink/frame.js';
import { usualSnrDb } from '../../src/downlink/link-format.js';
import { layoutOf } from '../../src/downlink/mcs/layout.js';
import { fromSource, metricsOf } from '../../src/downlink/packets.js';
import { FIRST_PARITY } from '../../src/fec/frame-codecs.js';
import { USERS } from '../../src/modem/hierarchy.js';
import { BLOCK_BITS } from '../../src/modem/mcs.js';
import { partOf } from '../../src/modem/observation.js';
import { combine, llrsOf, type SoftMetrics } from '../../src/modem/soft-metrics.js';
import type { ReceivedBurst } from '../../src/waveform/received-burst.js';
import type { BurstReading, SoftBits } from './readings.js';

const POINTS = 400;
/** Of a frame's axes, the first that carry data bits and no parity. */
const DATA_AXES = [...FIRST_PARITY.keys()].filter((axis) => FIRST_PARITY[axis] < BLOCK_BITS).slice(0, POINTS);
/** The longest round has 42. */
const MAX_REMEMBERED = 64;

export function heardOf({ header, payload, snrDb, cfoHz }: ReceivedBurst): BurstReading {
  const details = detailsOf(header);
  const fields = details ?? layoutOf(header);
  const start = partOf(payload, 0, POINTS);
  const { symbols, gains } = fields ? fromSource(start, fields) : start;
  return {
    sender: header.sender,
    snrDb: fields ? usualSnrDb({ header, snrDb }) : snrDb,
    cfoHz,
    symbols: Array.from(symbols, (value, at) => value / gains[at >> 1]),
    ...(details?.constellation ?? { ratio: 0, baseUser: 0 }),
  };
}

interface Copy {
  readonly burst: ReceivedBurst;
  readonly details: Details;
  /** Differs between the ways by which copies can come. */
  readonly path: string;
}

const endOf = ({ burst, details }: Copy): number => details.firstFrame + burst.header.payloadSymbols / FRAME_SYMBOLS;

function metricsAt({ burst, details }: Copy, frame: number): SoftMetrics {
  const from = (frame - details.firstFrame) * FRAME_SYMBOLS;
  return metricsOf(partOf(burst.payload, from, from + FRAME_SYMBOLS), details, FRAME_SYMBOLS)[0];
}

/** Copies may differ in ratio, base user and parity, so they add up as soft bits and not as symbols. */
function combined(a: Copy, b: Copy): SoftBits[] {
  const frame = Math.max(a.details.firstFrame, b.details.firstFrame);
  const metrics = combine(metricsAt(a, frame), metricsAt(b, frame));
  return USERS.map((user) => {
    const all = llrsOf(metrics, user);
    return { likelihoods: DATA_AXES.map((axis) => all[axis]) };
  });
}

/** A user's recent bursts, among which two copies of a frame can be found. */
export class Copies {
  private readonly recent: Copy[] = [];

  /** Two of each path catch the end of every round, and each one more is work for the garbage collector. */
  constructor(private readonly perPath: number = MAX_REMEMBERED) {}

  /** If an earlier burst came another way with one of its frames, the result gives the two copies combined. */
  add(burst: ReceivedBurst, receiver: string): (() => SoftBits[]) | undefined {
    const details = detailsOf(burst.header);
    if (!details) return undefined;
    const copy = { burst, details, path: `${burst.from} ${receiver}` };
    const other = this.recent.findLast(
      (each) =>
        each.path !== copy.path &&
        each.details.transfer.id === details.transfer.id &&
        each.details.firstFrame < endOf(copy) &&
        details.firstFrame < endOf(each),
    );
    const samePath = this.recent.filter(({ path }) => path === copy.path);
    if (samePath.length === this.perPath) this.recent.splice(this.recent.indexOf(samePath[0]), 1);
    if (this.recent.push(copy) > MAX_REMEMBERED) this.recent.shift();
    if (!other) return undefined;
    return () => combined(copy, other);
  }
}
