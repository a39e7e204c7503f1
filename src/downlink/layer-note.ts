// The note of a burst that holds layers for two users, on the MAC. docs/mac-format.md specifies it.

import { LIMITS } from '../limits.js';
import type { FrameId } from '../mac/frame.js';
import type { Mcs } from '../modem/mcs.js';
import { RATIO_UNITS } from './details.js';

/** How a burst's symbols were made. Its list of frames begins with the base layer's. */
export interface LayerNote {
  /** The base layer's amplitude over the refinement's, or Infinity. It arrives as `statedRatio` gives it. */
  readonly ratio: number;
  /** For hierarchical 16-QAM: whether its frames have the second parity. */
  readonly secondParity?: boolean;
  /** For a burst that was amplified and forwarded: the SNR of its symbols as they left the relay. */
  readonly forwardedSnrDb?: number;
  /** For an `McsPayload`: each layer's MCS. */
  readonly layers?: readonly Mcs[];
}

const SECOND_PARITY_BIT = 0x8000;
/** The SNR is in hundredths of a dB above this, so that 0 can say that there is none. */
const SNR_OFFSET = 0x4000;
const SYMBOL_BITS = 14;

/** Gives eight bytes. `inspect`, `relay`, the blocks and the dashboard understand the downlink's bursts by them. */
export function packLayerNote({ ratio, secondParity, forwardedSnrDb, layers = [] }: LayerNote): Uint8Array {
  const snr =
    forwardedSnrDb === undefined ? 0 : SNR_OFFSET + Math.round(100 * Math.max(-100, Math.min(100, forwardedSnrDb)));
  const words = [Math.round(RATIO_UNITS / ratio), snr | (secondParity ? SECOND_PARITY_BIT : 0)];
  for (const { axisBits, symbols } of layers) words.push(((axisBits - 1) << SYMBOL_BITS) | symbols);
  const note = new Uint8Array(LIMITS.noteBytes);
  for (let k = 0; k < words.length; k++) {
    note[2 * k] = words[k] >> 8;
    note[2 * k + 1] = words[k];
  }
  return note;
}

/** Undoes `packLayerNote`. */
export function unpackLayerNote(note: Uint8Array): LayerNote {
  const word = (k: number): number => (note[2 * k] << 8) | note[2 * k + 1];
  const mcsOfWord = (value: number): Mcs => ({
    axisBits: 1 + (value >> SYMBOL_BITS),
    symbols: value % 2 ** SYMBOL_BITS,
  });
  const snr = word(1) & ~SECOND_PARITY_BIT;
  return {
    ratio: RATIO_UNITS / word(0),
    secondParity: word(1) >= SECOND_PARITY_BIT,
    forwardedSnrDb: snr === 0 ? undefined : (snr - SNR_OFFSET) / 100,
    layers: word(2) === 0 ? undefined : [word(2), word(3)].filter(Boolean).map(mcsOfWord),
  };
}

/** A burst's frames, layer by layer. Nothing, unless they are of flows 0 and 1, with one flow to a layer. */
export function framesByLayer(frames: readonly FrameId[]): FrameId[][] | undefined {
  const count = frames.findIndex(({ flow }) => flow !== frames[0].flow);
  const layers = count < 0 ? [[...frames]] : [frames.slice(0, count), frames.slice(count)];
  const isSound = frames.length > 0 && layers.every((own) => own.every(({ flow }) => flow === own[0].flow && flow < 2));
  return isSound ? layers : undefined;
}
