import { map, type OperatorFunction } from 'rxjs';
import { TurboEncoder } from '../src/fec/turbo-code.js';
import { type PerUser, perUser } from '../src/modem/constellation.js';
import { FRAME_CODE } from '../src/schemes/hierarchical/frame.js';
import { mapFrames, type Run } from '../src/schemes/hierarchical/run.js';

/** Turns each user's block of 1536 bits into 3084 coded bits, one to a byte: encoded, punctured and interleaved. */
export function turboEncoder(): OperatorFunction<Run<PerUser<Uint8Array>>, Run<PerUser<Uint8Array>>> {
  const encoder = new TurboEncoder(FRAME_CODE);
  return map((run) => mapFrames(run, (blocks) => perUser((user) => encoder.encode(blocks[user - 1]))));
}
