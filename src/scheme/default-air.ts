// How a scheme without a burst format of its own goes on the air.

import { InputError } from '../errors.js';
import { crc32 } from '../fec/crc32.js';
import { airSymbols, MAX_SLOT_SYMBOLS } from '../mac/slot-timing.js';
import { MAX_PAYLOAD_SYMBOLS } from '../waveform/packet.js';
import { ADDRESSED_FRAME_BITS } from './bit-frames.js';
import type { AirProtocol } from './link-format.js';
import { MAX_INSTANCES, parallel } from './parallel.js';
import { fixedSlots, type Protocol, type Slot } from './protocol.js';
import { withSlottedFormat } from './slotted-format.js';

/** Enough for the preamble and header to take only 5% of a burst. */
const USUAL_SYMBOLS = 32_640;
/** Each instance may need a burst of its own, and a slot must have room for that. */
const USUAL_INSTANCES = 32;

/** How many instances of a protocol to run side by side: as `wanted`, or else enough to fill a burst, up to `usualMost`. */
export function instancesFor(
  one: Protocol,
  wanted: number | undefined,
  usualMost: number,
  limit: number = Infinity,
): number {
  const symbols = Math.max(1, ...fixedSlots(one, 0).map((slot) => slot.symbols));
  const least = Math.ceil(ADDRESSED_FRAME_BITS / Math.min(...one.flows.map(({ bits }) => bits)));
  const most = Math.min(limit, Math.floor(MAX_PAYLOAD_SYMBOLS / symbols));
  if (least > most)
    throw new InputError(
      `no burst can hold a frame of ${ADDRESSED_FRAME_BITS} bits, since one instance takes ${symbols} symbols; choose a higher rate or a longer block`,
    );
  const count = wanted ?? Math.min(most, Math.max(least, Math.ceil(Math.min(USUAL_SYMBOLS / symbols, usualMost))));
  if (count >= least && count <= most) return count;
  throw new InputError(`lanes must be at least ${least} to hold a frame, and at most ${most} to fit a burst`);
}

/**
 * A protocol in the slotted format, with the scheme's number and as many instances as `wanted`. The id in its headers is
 * from `idOf`, or else covers the schedule alone, so that a recording can be replayed with a better receiver.
 */
export function onAir(one: Protocol, code: number, wanted?: number, idOf?: (instances: number) => number): AirProtocol {
  const longest = Math.max(...fixedSlots(one, 0).map(({ symbols }) => airSymbols(symbols)));
  const count = instancesFor(
    one,
    wanted,
    USUAL_INSTANCES,
    Math.min(MAX_INSTANCES, Math.floor(MAX_SLOT_SYMBOLS / longest)),
  );
  const protocol = parallel(one, count);
  const flows = protocol.flows.map(({ from, to, bits }) => `${from} ${to} ${bits}`);
  const outline = [...one.nodes, ...flows, ...fixedSlots(protocol, 0).map(({ symbols }) => symbols), one.rounds ?? 1];
  const id = idOf?.(count) ?? crc32(Uint8Array.from(outline.join(), (letter) => letter.charCodeAt(0)));
  const slotSymbols = ({ symbols, senders }: Slot): number =>
    senders.length > 1 ? airSymbols(symbols, senders.length) : count * airSymbols(symbols / count);
  return withSlottedFormat(protocol, { code, id, airSymbols: slotSymbols });
}
