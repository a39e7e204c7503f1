import type { OperatorFunction } from 'rxjs';
import { requireChoice } from '../src/errors.js';
import { USERS, type User } from '../src/modem/constellation.js';
import type { Run } from '../src/schemes/hierarchical/run.js';
import { transferKey } from '../src/schemes/hierarchical/transfer.js';
import { block } from './block.js';
import { type ByteStore, type Outcome, Reassembly } from './reassembly.js';

/** One user's file, with zeros in its holes. */
export interface Delivery extends Outcome {
  readonly bytes: Uint8Array;
}

/** Takes memory for what has arrived, not for what a header promises. */
export class Pieces implements ByteStore {
  private readonly pieces = new Map<number, Uint8Array>();

  write(bytes: Uint8Array, offset: number): void {
    this.pieces.set(offset, bytes);
  }

  read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (const [start, piece] of this.pieces) {
      if (start >= offset + length || start + piece.length <= offset) continue;
      bytes.set(piece.subarray(Math.max(0, offset - start), offset + length - start), Math.max(0, start - offset));
    }
    return bytes;
  }
}

function deliver(file: Reassembly<Pieces>): Delivery {
  return { ...file.outcome(), bytes: file.store.read(0, file.length) };
}

/** Gathers a user's frames in memory. Each transfer comes out once: with its last frame, or else when the input ends. */
export function byteSink(user: User): OperatorFunction<Run<Uint8Array>, Delivery> {
  requireChoice('the user', user, USERS);
  return block(() => {
    const open = new Map<string, Reassembly<Pieces>>();
    const finished = new Set<string>();
    return {
      *push({ transfer, frames }) {
        const key = transferKey(transfer);
        if (finished.has(key)) return;
        const file = open.get(key) ?? new Reassembly(transfer, user, new Pieces());
        open.set(key, file);
        file.add(frames);
        if (!file.hasEveryFrame) return;
        open.delete(key);
        finished.add(key);
        yield deliver(file);
      },
      flush: () => [...open.values()].map(deliver),
    };
  });
}
