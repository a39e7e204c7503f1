import type { OperatorFunction } from 'rxjs';
import type { FrameBatch } from '../src/downlink/frame-batch.js';
import type { Transfer } from '../src/downlink/transfer.js';
import { sduOf, transferKey } from '../src/downlink/transfer.js';
import { requireChoice } from '../src/errors.js';
import { USERS, type User } from '../src/modem/hierarchy.js';
import { block } from './block.js';
import { type FileOutcome, Pieces, Reassembly } from './reassembly.js';

/** One user's file, with zeros in its holes. */
export interface Delivery extends Omit<FileOutcome, 'sdu'> {
  readonly transfer: Transfer;
  readonly bytes: Uint8Array;
}

type OpenFile = { readonly transfer: Transfer; readonly file: Reassembly<Pieces> };

function deliver({ transfer, file }: OpenFile): Delivery {
  const { complete, frames, holes } = file.outcome();
  return { transfer, complete, frames, holes, bytes: file.store.read(0, file.length) };
}

/**
 * Gathers a user's frames in memory. Each transfer comes out once: with its last frame, or else when the input ends.
 * Unless it is `complete`, its `bytes` have zeros in its `holes`.
 * @example byteSink(2)
 */
export function byteSink(user: User): OperatorFunction<FrameBatch<Uint8Array>, Delivery> {
  requireChoice('the user', user, USERS);
  return block(() => {
    const open = new Map<string, OpenFile>();
    const finished = new Set<string>();
    return {
      *push({ transfer, frames }) {
        const key = transferKey(transfer);
        if (finished.has(key)) return;
        const file = open.get(key)?.file ?? new Reassembly(sduOf(transfer, user), new Pieces());
        open.set(key, { transfer, file });
        file.add(frames);
        if (!file.hasEveryFrame) return;
        open.delete(key);
        finished.add(key);
        yield deliver({ transfer, file });
      },
      flush: () => [...open.values()].map(deliver),
    };
  });
}
