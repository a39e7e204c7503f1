import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packHeader, unpackHeader } from '../../../../src/burst/header.js';
import { packBits, unpackBits } from '../../../../src/fec/bits.js';
import { Psk } from '../../../../src/modem/psk.js';
import { SCHEMES } from '../../../../src/schemes/table.js';
import { AirFormat } from '../../../../src/schemes/uplink/air-format.js';
import { packFrames, SLOT_BITS, unpackFrames, uplinkTransfer } from '../../../../src/schemes/uplink/frames.js';

test.each([
  ['sncc', { order: 256, users: 16, c1: 0.9876, rotate: true, detector: 'selection' }],
  ['sncc', { kind: 'repetition' }],
  ['braid', { weights: [2, 1, 0.6, 0.3, 0.2, 0.1, 0.05], turns: 128 }],
  ['braid', { memory: 12, users: 5 }],
  ['braid', { kind: 'nonregenerative', list: 256, weights: [1, 0.4] }],
  ['braid', { kind: 'time-division' }],
  ['dlbc', { rate: '4/7', order: 4 }],
  ['spc', { sources: 3, active: 2, layers: 2, repeats: 3 }],
  ['panc', { sources: 8, systematic: 1 }],
])('every burst of %s %j states the whole scheme, and leaves its note whole', async (scheme, settings) => {
  const format = await AirFormat.of(SCHEMES[scheme], settings, () => 7);
  for (const turn of [0, format.protocol.turns - 1]) {
    const note = Uint8Array.of(9, 8, 7);
    const { header } = format.packet(
      format.protocol.speakers(turn, 5).at(-1),
      5,
      turn,
      { symbols: undefined, note },
      true,
    );
    const heard = unpackHeader(packHeader({ ...header, payloadSymbols: 7 * format.protocol.symbols(turn) }));
    const read = (await AirFormat.statedIn(heard)).read({ header: heard, payload: undefined });
    expect({ ...read, note: read.note.slice(0, 3) }).toMatchObject({ block: 5, turn, busy: true, note });
  }
});

test("each uplink scheme has a code of its own from 2 to 127, or replays would take it for another's", () => {
  const codes = Object.values(SCHEMES).flatMap(({ uplink }) => uplink?.code ?? []);
  expect([...new Set(codes)].filter((code) => code >= 2 && code <= 127)).toEqual(codes);
});

test('a header of any bytes, with an id that does not fit them, is passed over without an error', async () => {
  const details = fc.array(fc.oneof(fc.nat(4), fc.nat(255)), { minLength: 15, maxLength: 15 });
  await fc.assert(
    fc.asyncProperty(fc.nat(8), details, fc.nat(65_535), async (scheme, bytes, payloadSymbols) => {
      const header = { scheme, sender: 2, transferId: 1, sequence: 0, payloadSymbols, details: Uint8Array.from(bytes) };
      expect(await AirFormat.statedIn(header)).toBeUndefined();
    }),
  );
});

test('frames come back from their own source and block, and one with a wrong bit is left out', () => {
  const contents = fc.array(fc.uint8Array({ minLength: 188, maxLength: 188 }), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(contents, fc.nat(15), fc.nat(2 ** 31), fc.nat(SLOT_BITS - 1), (each, source, block, wrong) => {
      const run = { transfer: uplinkTransfer(block, 1000), frames: each.map((content, index) => ({ index, content })) };
      const bits = packFrames(run, source, block, 4 * SLOT_BITS + 5);
      const frames = (from: number) => unpackFrames(bits, from, block).flatMap((found) => found.frames);
      expect([frames(source), frames(source + 1)]).toEqual([run.frames, []]);
      bits[wrong] ^= 1;
      expect(frames(source)).toEqual(run.frames.slice(1));
    }),
  );
});

test('bits pass through PSK of any order, whose neighbours differ in one bit', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 8 }),
      fc.uint8Array({ minLength: 840, maxLength: 840 }),
      fc.nat(255),
      (size, bytes, index) => {
        const psk = new Psk(2 ** size);
        const symbols = psk.symbols(psk.indices(unpackBits(bytes)));
        expect(packBits(psk.bits(psk.detect({ symbols }, symbols.length / 2)))).toEqual(bytes);
        const [a, b] = [index, index + 1].map((k) => psk.bits(Uint8Array.of(k % psk.order)));
        expect(a.filter((bit, k) => bit !== b[k]).length).toBe(1);
      },
    ),
    { numRuns: 30 },
  );
});
