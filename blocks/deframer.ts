import { map, type OperatorFunction } from 'rxjs';
import { requireChoice } from '../src/errors.js';
import { framesOfUser } from '../src/hierarchical/frame.js';
import { USERS, type User } from '../src/modem/constellation.js';
import type { Layers, Run } from '../src/transport/run.js';

/**
 * One user's decoded frames, unscrambled, without those that only pad the shorter file. A run that brought none is
 * passed on all the same, since it tells of its transfer.
 * Frame f holds bytes 188 f to 188 f + 187.
 * @example deframer(2)
 */
export function deframer(user: User): OperatorFunction<Run<Layers>, Run<Uint8Array>> {
  requireChoice('the user', user, USERS);
  return map((run) => framesOfUser(run, user));
}
