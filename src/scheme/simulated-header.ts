// The headers of a simulation's bursts. Ideal symbols carry a list of frames as it is, and real bursts in the MAC's header.

import type { FrameId } from '../mac/frame.js';
import { packMacHeader, unpackMacHeader } from '../mac/header.js';
import type { Overlap, Packet } from '../waveform/packet.js';
import { DETAIL_BYTES } from '../waveform/packet.js';
import type { Reception, Transmission } from './protocol.js';

type ListingHeader = Packet['header'] & Partial<Pick<Reception, 'frames'>>;

const NO_FRAMES: readonly FrameId[] = [];

export function simulatedHeader(
  { note, frames }: Transmission,
  sender: number,
  slot: number,
  overlap: Overlap | undefined,
): ListingHeader {
  const details = new Uint8Array(DETAIL_BYTES);
  if (note) details.set(note);
  return { scheme: 0, sender, transferId: 0, sequence: slot, details, overlap, frames };
}

export function simulatedMacHeader(
  { note = new Uint8Array(0), frames = [] }: Transmission,
  sender: number,
  slot: number,
  overlap: Overlap | undefined,
): Packet['header'] {
  const header = { scheme: 0, settings: new Uint8Array(4), sender, round: 0, slot, remainingSymbols: 0, power: 1 };
  return packMacHeader(
    { ...header, busy: false, paused: false, note, frames, acks: [], late: [] },
    overlap,
    Boolean(overlap),
  );
}

/** What the sender put into either kind. */
export function contentOf(header: ListingHeader): Pick<Reception, 'note' | 'frames'> {
  const { note = header.details, frames = header.frames ?? NO_FRAMES } = unpackMacHeader(header) ?? {};
  return { note, frames };
}
