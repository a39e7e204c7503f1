import { Random } from '../../src/dsp/random.js';
import { DIGEST_BYTES, FRAME_BYTES } from '../../src/mac/transfer.js';
import { perUser, USERS } from '../../src/modem/hierarchy.js';
import type { TestFrames } from '../node-options.js';
import type { Outlet } from './outlet.js';
import type { Payload } from './payload.js';

export function testFrame(seed: number, user: number, index: number): Uint8Array {
  return new Random(seed, 'test frame', user, index).bytes(FRAME_BYTES);
}

/** For one user, or two that share a transfer. Nothing is sent until `mayStart` says so. */
export function testPayload({ seed, counts }: TestFrames, users: readonly number[], mayStart: () => boolean): Payload {
  const userOf = (stream: number): number => users[stream - 1] ?? users[0];
  const transfer = {
    id: new Random(seed, 'test transfer', users[0]).uint32(),
    lengths: perUser((stream) => counts[userOf(stream) - 1] * FRAME_BYTES - DIGEST_BYTES),
  };
  const payload = {
    exhausted: false,
    dropped: 0,
    close() {},
    refill: ((arq) => {
      if (payload.exhausted || !mayStart()) return;
      const read = (stream: number, offset: number): Uint8Array =>
        testFrame(seed, userOf(stream), offset / FRAME_BYTES);
      arq.add({ transfer, users: USERS.slice(0, users.length), read, maxPasses: 1 });
      payload.exhausted = true;
    }) as Payload['refill'],
  };
  return payload;
}

export const NO_OUTLET: Outlet = { keepsPartial: false, write: async () => {}, close: async () => undefined };
