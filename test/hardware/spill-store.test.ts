import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SpillStore } from '../../hardware/files/spill-store.js';

test('the store acts as a map, whether an entry is in memory or on disk', () => {
  const step = fc.tuple(
    fc.nat(12).map(String),
    fc.option(fc.float32Array({ minLength: 5, maxLength: 5, noNaN: true })),
  );
  fc.assert(
    fc.property(fc.array(step, { maxLength: 80, size: 'max' }), (steps) => {
      const [store, plain] = [new SpillStore(2), new Map()];
      for (const [key, value] of steps) {
        for (const each of [store, plain]) value ? each.set(key, value) : each.delete(key);
      }
      for (let key = 0; key <= 12; key++) expect(store.get(String(key))).toEqual(plain.get(String(key)));
      store.close();
    }),
  );
});

test('past the limit of the disk, the oldest entries are forgotten', () => {
  const store = new SpillStore(1, 2);
  for (const n of [1, 2, 3, 4]) store.set(String(n), Float32Array.of(n));
  expect(['1', '2', '3', '4'].map((key) => store.get(key)?.[0])).toEqual([undefined, 2, 3, 4]);
  store.close();
});
