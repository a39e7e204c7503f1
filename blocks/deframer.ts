import { map, type OperatorFunction } from 'rxjs';
import { framesOfUser } from '../src/downlink/frame.js';
import type { FrameBatch, Layers } from '../src/downlink/frame-batch.js';
import { requireChoice } from '../src/errors.js';
import { USERS, type User } from '../src/modem/hierarchy.js';

/**
 * One user's decoded frames, unscrambled, without those that only pad the shorter file. A run that brought none is
 * passed on all the same, since it tells of its transfer.
 * Frame f holds bytes 188 f to 188 f + 187.
 * @example deframer(2)
 */
export function deframer(user: User): OperatorFunction<FrameBatch<Layers>, FrameBatch<Uint8Array>> {
  requireChoice('the user', user, USERS);
  return map((run) => framesOfUser(run, user));
}
