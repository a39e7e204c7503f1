import type { Layers } from '../mac/frame-batch.js';
import type { PerUser, User } from '../modem/constellation.js';
import type { SoftMetrics } from '../modem/soft-metrics.js';

/** A decoder's best guess at a block, and whether that passed its CRC. */
export interface Guess {
  readonly bytes: Uint8Array;
  readonly accepted: boolean;
}

export type Guesses = PerUser<Guess | undefined>;

/** How the two users' blocks of 1536 bits become a frame's layers, and back. */
export interface LayerCode {
  /** In a frame. */
  readonly symbols: number;
  /** Whether each layer is a codeword of its own, which can be decoded and encoded without the other. */
  readonly separable?: boolean;
  /** `secondParity` asks for the parity bits that are otherwise punctured. */
  encode(blocks: Layers, secondParity: boolean): Layers;
  /** Guesses at least these users' blocks. `seeds` are those of their CRCs. */
  decode(metrics: SoftMetrics, seeds: PerUser<number>, users: readonly User[]): Guesses;
}

export function acceptedOf([first, second]: Guesses): Layers {
  return [first?.accepted ? first.bytes : undefined, second?.accepted ? second.bytes : undefined];
}
