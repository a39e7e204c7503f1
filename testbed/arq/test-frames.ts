import { Random } from '../../src/dsp/random.js';
import type { ArqSender } from '../../src/mac/arq-sender.js';
import { DIGEST_BYTES } from '../../src/mac/sdu.js';
import type { TestFrames } from '../node-options.js';
import type { Outlet } from './outlet.js';
import type { Payload } from './payload.js';

export function testFrame(seed: number, user: number, index: number, bytes: number): Uint8Array {
  return new Random(seed, 'test frame', user, index).bytes(bytes);
}

/** Nothing is sent until `mayStart` says so. */
export function testPayload(
  { seed, counts }: TestFrames,
  user: number,
  frameBytes: number,
  mayStart: () => boolean,
): Payload {
  const id = new Random(seed, 'test transfer', user).uint32();
  const sdu = { id, length: Math.max(0, counts[user - 1] * frameBytes - DIGEST_BYTES), frameBytes };
  const payload = {
    exhausted: false,
    dropped: 0,
    close() {},
    refill(arq: ArqSender): void {
      if (payload.exhausted || !mayStart()) return;
      arq.add({ sdu, read: (offset) => testFrame(seed, user, offset / frameBytes, frameBytes), maxPasses: 1 });
      payload.exhausted = true;
    },
  };
  return payload;
}

export const NO_OUTLET: Outlet = { keepsPartial: false, write: async () => {}, close: async () => undefined };
