import type { DecodedBlock } from '../fec/codec.js';
import { type Transfer, transferKey } from '../mac/transfer.js';
import type { User } from '../modem/hierarchy.js';

/** Two files of 6 MB. Beyond that, the oldest are forgotten. */
const MAX_LAYERS = 65_536;

const keyOf = (transfer: Transfer, user: User, index: number): string => `${transferKey(transfer)} ${user} ${index}`;

/** What a live relay has decoded. It must forward a frame each time that it comes, even if that copy is too weak to decode. */
export class DecodedLayers {
  private readonly layers = new Map<string, DecodedBlock>();
  /** Their keys, as a ring. */
  private readonly order: string[] = [];
  private next = 0;

  get(transfer: Transfer, user: User, index: number): DecodedBlock | undefined {
    return this.layers.size > 0 ? this.layers.get(keyOf(transfer, user, index)) : undefined;
  }

  /** Keeps a guess that passed its CRC. For one that did not, gives the layer as it was decoded earlier, if it was. */
  best(transfer: Transfer, user: User, index: number, guess: DecodedBlock | undefined): DecodedBlock | undefined {
    if (!guess?.ok) return this.get(transfer, user, index) ?? guess;
    const key = keyOf(transfer, user, index);
    if (!this.layers.has(key)) {
      this.layers.delete(this.order[this.next]);
      this.layers.set(key, guess);
      this.order[this.next] = key;
      this.next = (this.next + 1) % MAX_LAYERS;
    }
    return guess;
  }
}
