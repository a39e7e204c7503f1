// What the braids share: users that take turns, each with one fresh bit a lane, on the real axis.
import type { Iq } from '../../dsp/iq.js';
import { crc32 } from '../../fec/crc32.js';
import type { Protocol } from '../uplink/protocol.js';
import type { BraidSettings } from './index.js';

export function roundRobin({ users, turns }: BraidSettings): Omit<Protocol, 'node' | 'decide'> {
  return {
    nodes: users,
    bits: Array.from({ length: users }, (_, user) => Math.ceil((turns - user) / users)),
    symbolBits: 1,
    energy: 1,
    turns,
    speakers: (turn) => [turn % users],
    symbols: () => 1,
  };
}

/** A user's bits for the `round`-th of its turns. */
export function freshBits(data: Uint8Array, round: number, count: number): Uint8Array {
  return data.subarray(round * count, (round + 1) * count);
}

/** The reverse: each user's bits, from those of each turn. */
export function dealt(byTurn: readonly Uint8Array[], users: number): Uint8Array[] {
  const count = byTurn[0].length;
  const data = Array.from(
    { length: users },
    (_, user) => new Uint8Array(count * Math.ceil((byTurn.length - user) / users)),
  );
  for (const [turn, bits] of byTurn.entries()) data[turn % users].set(bits, count * Math.floor(turn / users));
  return data;
}

export function onRealAxis(lanes: number, level: (lane: number) => number): Iq {
  const symbols = new Float32Array(2 * lanes);
  for (let lane = 0; lane < lanes; lane++) symbols[2 * lane] = level(lane);
  return symbols;
}

/** The low half of the CRC of a turn's fresh bits, by which a partner knows whether it decoded them. */
export function checkOf(bits: Uint8Array): [number, number] {
  const check = crc32(bits);
  return [(check >> 8) & 0xff, check & 0xff];
}

export function passesCheck(bits: Uint8Array, note: Uint8Array): boolean {
  return checkOf(bits).every((byte, k) => byte === note[k]);
}
