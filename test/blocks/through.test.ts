import { setImmediate } from 'node:timers/promises';
import { concatMap, map, take } from 'rxjs';
import { expect, test } from 'vitest';
import { through } from '../../blocks/through.js';

function counter() {
  const state = { read: 0, closed: false };
  async function* source() {
    try {
      while (state.read < 1000) yield state.read++;
    } finally {
      state.closed = true;
    }
  }
  return { state, source: source() };
}

test('a slow sink slows the source', async () => {
  const { state, source } = counter();
  for await (const item of through(
    source,
    concatMap((n) => [n, n]),
  )) {
    await setImmediate();
    expect(state.read).toBe(item + 1);
  }
  expect(state.read).toBe(1000);
});

test('a flowgraph that ends early stops and closes the source', async () => {
  const { state, source } = counter();
  const items = [];
  for await (const item of through(source, take(2))) items.push(item);
  expect([items, state]).toEqual([[0, 1], { read: 2, closed: true }]);
});

test("a block's error reaches the sink, and closes the source", async () => {
  const { state, source } = counter();
  const failing = map(() => {
    throw new Error('broken');
  });
  await expect(through(source, failing).next()).rejects.toThrow('broken');
  expect(state).toEqual({ read: 1, closed: true });
});
