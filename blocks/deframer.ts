import { map, type OperatorFunction } from 'rxjs';
import { requireChoice } from '../src/errors.js';
import { blockSeed, openBlock } from '../src/hierarchical/frame.js';
import type { Layers } from '../src/hierarchical/layer-code.js';
import { USERS, type User } from '../src/modem/constellation.js';
import type { Run } from '../src/transport/run.js';
import { framesFor } from '../src/transport/transfer.js';

/**
 * One user's decoded frames, unscrambled, without those that only pad the shorter file. A run that brought none is
 * passed on all the same, since it tells of its transfer.
 */
export function deframer(user: User): OperatorFunction<Run<Layers>, Run<Uint8Array>> {
  requireChoice('the user', user, USERS);
  return map(({ transfer, frames }) => ({
    transfer,
    frames: frames.flatMap(({ index, content }) => {
      const block = content[user - 1];
      if (!block || index >= framesFor(transfer, user)) return [];
      return [{ index, content: openBlock(block, blockSeed(transfer.id, user, index)) }];
    }),
  }));
}
