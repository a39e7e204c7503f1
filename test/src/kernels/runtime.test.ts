import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FilterBank } from '../../../src/dsp/filter-bank.js';
import { meanPower, scaled } from '../../../src/dsp/level.js';
import { mixed, times } from '../../../src/dsp/mixing.js';
import { unpackBits } from '../../../src/fec/bits.js';
import { newFloats, scratch } from '../../../src/kernels/runtime.js';
import { noise } from '../../support/signals.js';

test('a chain of kernels gives the same within scratch, and its result outlives the next', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 300 }), (length) => {
      const chain = () => {
        const first = mixed(noise(length), 0.1);
        const second = times(scaled(first, 2), newFloats(2 * length, 3));
        return { first, rest: [second, meanPower(second), meanPower(first.subarray(2))] };
      };
      const inside = scratch(chain);
      scratch(() => newFloats(10_000, Number.NaN).length);
      expect(inside).toEqual(chain());
    }),
  );
});

test('results that outgrow the scratch memory are still right', () => {
  const all = scratch(() => Array.from({ length: 100 }, (_, k) => scaled(newFloats(100_000, 1), k)));
  expect(all.map((each) => [each[0], each.at(-1)])).toEqual(all.map((_, k) => [k, k]));
  const bits = scratch(() => unpackBits(new Uint8Array(4e6).fill(0x80, -1), 32e6 - 7));
  expect([bits.length, bits.indexOf(1)]).toEqual([32e6 - 7, 32e6 - 8]);
});

test('a table that has been pushed out by others is copied again', () => {
  const banks = Array.from({ length: 12 }, (_, k) => new FilterBank((t) => (t === 0 ? k : 0), 16, 11));
  for (const [k, bank] of [...banks.entries(), ...banks.entries()])
    expect(bank.apply(Float32Array.of(1, 2), { origin: 0, step: 1, count: 1 })).toEqual(Float32Array.of(k, 2 * k));
});
