import type { OperatorFunction } from 'rxjs';
import { requireChoice } from '../src/errors.js';
import type { FrameBatch } from '../src/mac/frame-batch.js';
import { transferKey } from '../src/mac/transfer.js';
import { USERS, type User } from '../src/modem/hierarchy.js';
import { block } from './block.js';
import { type FileOutcome, Pieces, Reassembly } from './reassembly.js';

/** One user's file, with zeros in its holes. */
export interface Delivery extends FileOutcome {
  readonly bytes: Uint8Array;
}

function deliver(file: Reassembly<Pieces>): Delivery {
  return { ...file.outcome(), bytes: file.store.read(0, file.length) };
}

/**
 * Gathers a user's frames in memory. Each transfer comes out once: with its last frame, or else when the input ends.
 * Unless it is `complete`, its `bytes` have zeros in its `holes`.
 * @example byteSink(2)
 */
export function byteSink(user: User): OperatorFunction<FrameBatch<Uint8Array>, Delivery> {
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
