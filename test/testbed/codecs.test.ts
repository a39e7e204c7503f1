import fc from 'fast-check';
import { expect, test } from 'vitest';
import { byteSource, deframer, framer } from '../../index.js';
import { detailsOf, headerOf } from '../../src/downlink/details.js';
import { hierarchicalFormat } from '../../src/downlink/link-format.js';
import { slotSymbols } from '../../src/mac/slot-timing.js';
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

test('each burst of a slot says how much of it is left and how loud it is, and keeps its own details', () => {
  const details = {
    transfer: { id: 1, lengths: [9000, 0], segment: true },
    firstFrame: 0,
    constellation: { ratio: 2, baseUser: 2 },
    secondParity: true,
  };
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1, maxLength: 9 }),
      fc.double({ min: 0.02, max: 1, noNaN: true }),
      fc.boolean(),
      (sizes, share, relayInvited) => {
        const packets = sizes.map((frames) => ({
          header: headerOf(0, details),
          payload: new Float32Array(2 * 1542 * frames),
        }));
        const format = hierarchicalFormat(96);
        const slots = [{ senders: ['bs'] }, { senders: relayInvited ? ['relay'] : [] }];
        const sent = packets.map(({ header, payload }) => ({ header, symbols: payload, power: 2 * share }));
        format.packets(sent, { node: 'bs', slot: 0, slots }).forEach(({ header, power }, k) => {
          expect(Math.abs(power / share / 2 - 1)).toBeLessThan(0.06);
          expect(format.read({ ...header, payloadSymbols: 1542 })).toMatchObject({
            power,
            endsRound: !relayInvited,
            remainingSymbols: 2048 * Math.ceil(slotSymbols(packets.slice(k + 1)) / 2048),
          });
          expect(detailsOf({ ...header, payloadSymbols: 1542 })).toEqual(details);
        });
      },
    ),
  );
});

test.each([
  [[1, 0, 0, 3, 2], [0, 1, 2, 3], true],
  [[0, 2, 3], [0], false],
  [[0, 2, 8, 1], [0], false],
])('segments that come as %j go out as %j, and nothing passes a gap', async (order, expected, complete) => {
  const written: number[] = [];
  const inbox = new ArqReceiver(1, {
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
      await inbox.add({ transfer: { ...transfer, segment: true }, frames });
  }
  expect([written, (await inbox.close()).complete]).toEqual([expected, complete]);
});
