import { crc32 as zlibCrc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { crc32, passesCrc, withCrc } from '../../../src/fec/crc32.js';
import { pseudoRandomBytes, scrambled } from '../../../src/fec/scrambler.js';

const seed = fc.nat(2 ** 32 - 1);

test("the CRC is zlib's, also when it continues another", () => {
  fc.assert(
    fc.property(
      fc.uint8Array({ minLength: 1 }),
      seed,
      (bytes, previous) => crc32(bytes, previous) === zlibCrc32(bytes, previous),
    ),
  );
});

test('a sealed block passes, and fails with any one bit flipped', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 200 }), seed, fc.nat(), (bytes, previous, bit) => {
      const sealed = withCrc(bytes, previous);
      expect(passesCrc(sealed, previous)).toBe(true);
      sealed[(bit >> 3) % sealed.length] ^= 1 << (bit % 8);
      expect(passesCrc(sealed, previous)).toBe(false);
    }),
  );
});

test("the scrambler follows Marsaglia's generator, and undoes itself", () => {
  expect(pseudoRandomBytes(2463534242, 1)[0]).toBe(723471715 >>> 24);
  fc.assert(
    fc.property(
      fc.uint8Array(),
      seed,
      (bytes, seed) => void expect(scrambled(scrambled(bytes, seed), seed)).toEqual(bytes),
    ),
  );
});
