import type { DecodedBlock } from '../fec/codec.js';
import type { Layers } from '../mac/frame-batch.js';
import type { PerUser, User } from '../modem/hierarchy.js';
import type { SoftMetrics } from '../modem/soft-metrics.js';

export type Guesses = PerUser<DecodedBlock | undefined>;

/** Whether these bytes pass a block's CRC. */
export type BlockCheck = (bytes: Uint8Array) => boolean;

/** How the two users' blocks of 1536 bits become a frame's layers, and back. */
export interface LayerCode {
  /** In a frame. */
  readonly symbols: number;
  /** Whether each layer is a codeword of its own, which can be decoded and encoded without the other. */
  readonly separable?: boolean;
  /** `secondParity` asks for the parity bits that are otherwise punctured. */
  encode(blocks: Layers, secondParity: boolean): Layers;
  /** Guesses at least these users' blocks. It must not keep `metrics`, whose memory is used again. */
  decode(metrics: SoftMetrics, checks: PerUser<BlockCheck>, users: readonly User[]): Guesses;
}

export function acceptedOf([first, second]: Guesses): Layers {
  return [first?.ok ? first.bytes : undefined, second?.ok ? second.bytes : undefined];
}
