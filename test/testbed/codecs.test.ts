import fc from 'fast-check';
import { expect, test } from 'vitest';
import { byteSource, deframer, framer } from '../../index.js';
import { ArqReceiver } from '../../testbed/arq/receiver.js';
import { packSegment, unpackSegment } from '../../testbed/arq/segments.js';
import { run } from '../support/signals.js';

test('a segment unpacks to what was packed, and other bytes to a segment or to nothing', () => {
  const uint32 = fc.nat(2 ** 32 - 1);
  const segment = fc.record({
    session: uint32,
    number: uint32,
    last: fc.boolean(),
    datagrams: fc.boolean(),
    records: fc.array(fc.uint8Array().map((bytes) => Buffer.from(bytes))),
  });
  fc.assert(fc.property(segment, (each) => void expect(unpackSegment(packSegment(each))).toEqual(each)));
  fc.assert(
    fc.property(
      fc.uint8Array({ maxLength: 30 }),
      (bytes) => packSegment(unpackSegment(bytes) ?? { session: 0, number: 0, records: [] }).length >= 9,
    ),
  );
});

test.each([
  [[1, 0, 0, 3, 2], [0, 1, 2, 3], true],
  [[0, 2, 3], [0], false],
  [[0, 2, 8, 1], [0], false],
])('segments that come as %j go out as %j, and nothing passes a gap', async (order, expected, complete) => {
  const written: number[] = [];
  const inbox = new ArqReceiver({
    write: async (record) => void written.push(record[0]),
    close: async () => undefined,
  });
  for (const number of order) {
    const bytes = packSegment({
      session: 5,
      number,
      last: number === 3,
      datagrams: false,
      records: [Uint8Array.of(number)],
    });
    for (const { transfer, frames } of run(run(byteSource(bytes, bytes), framer()), deframer(1)))
      await inbox.add({ sdu: { id: transfer.id, length: transfer.lengths[0], segment: true }, frames });
  }
  expect([written, (await inbox.close()).complete]).toEqual([expected, complete]);
});
