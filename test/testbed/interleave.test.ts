import { expect, test } from 'vitest';
import { interleave } from '../../testbed/replay/interleave.js';

async function* items(text: string, gate?: Promise<void>) {
  await gate;
  for (const item of text) {
    if (item === '!') throw new Error('unreadable');
    yield item;
  }
}

async function joined(source: AsyncIterable<string>, onItem = (_: string) => {}) {
  let text = '';
  for await (const item of source) {
    text += item;
    onItem(item);
  }
  return text;
}

test('sources take turns until each ends', async () => {
  expect(await joined(interleave([items('abcd'), items(''), items('12')], false))).toBe('a1b2cd');
});

test('a source that waits does not hold up the others, when they go as ready', async () => {
  let open = () => {};
  const gate = new Promise<void>((resolve) => {
    open = resolve;
  });
  expect(await joined(interleave([items('ab', gate), items('123')], true), (item) => item === '3' && open())).toBe(
    '123ab',
  );
});

test("one source's error ends the whole", async () => {
  await expect(joined(interleave([items('abc'), items('1!')], false))).rejects.toThrow('unreadable');
});
