import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../../src/dsp/random.js';
import { AirAcks } from '../../../src/mac/air-acks.js';
import { ArqSender } from '../../../src/mac/arq-sender.js';
import { FrameSet } from '../../../src/mac/frame-set.js';
import { ackBytes } from '../../../src/mac/header.js';

const sduOf = (frames: number) => ({ id: 7, length: 188 * frames - 32 });

function senderOf(frames: number, timing = undefined, maxPasses = Infinity) {
  const arq = new ArqSender(timing);
  arq.add({ sdu: sduOf(frames), read: (_, length) => new Uint8Array(length), maxPasses });
  const round = (number: number, room: number) => {
    arq.beginTurn(true);
    return arq.take(room, number).map(({ index, attempt }) => [index, attempt]);
  };
  return { arq, round };
}

test('a frame that is reported lost goes before new ones, and the planner learns of the loss', () => {
  const { arq, round } = senderOf(10);
  round(0, 3);
  arq.acknowledge({ transferId: 7, indices: [0, 2] });
  expect(arq.settle(1)).toEqual([{ round: 0, sent: 3, lost: 1 }]);
  expect(round(1, 3)).toEqual([
    [1, 1],
    [3, 0],
    [4, 0],
  ]);
});

test('a frame that may arrive late is not taken to be lost before then', () => {
  const { arq, round } = senderOf(10, { delayRounds: 2, reportTurns: 3 });
  round(0, 2);
  expect([arq.settle(2), arq.settle(3)]).toEqual([[], [{ round: 0, sent: 2, lost: 2 }]]);
});

test('without reports, each frame is sent once in each pass', () => {
  const { arq, round } = senderOf(3, undefined, 2);
  expect([0, 1, 2].map((number) => round(number, 5).join(' '))).toEqual(['0,0 1,0 2,0', '0,1 1,1 2,1', '']);
  expect(arq.pending).toEqual([]);
});

test('every frame arrives, whatever frames and ACKs are lost, and however little room the ACKs have', () => {
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 1, max: 200 }),
      fc.integer({ min: 1, max: 40 }),
      fc.integer({ min: 14, max: 100 }),
      (seed, frames, room, ackRoom) => {
        const [random, arrived, acks] = [new Random(seed), new FrameSet(), new AirAcks()];
        const { arq, round } = senderOf(frames, { delayRounds: 0, reportTurns: 2 });
        let number = 0;
        for (; arq.pending.length > 0 && number < 5000; number++) {
          const heard = round(number, room).filter(() => random.uniform() > 0.4);
          for (const [index] of heard) arrived.add(index);
          acks.noteArrived(
            0,
            number,
            [{ sdu: sduOf(frames), frames: heard.map(([index]) => ({ index })) }],
            number + 1,
          );
          for (const ack of acks.take(number, ackRoom).filter(() => random.uniform() > 0.3)) {
            expect(ackBytes(ack, number)).toBeLessThanOrEqual(ackRoom);
            for (const each of ack.arrived) arq.acknowledge(each);
            arq.settle(ack.roundsEnded);
          }
        }
        expect([arrived.size, arq.pending]).toEqual([frames, []]);
      },
    ),
  );
});

test('a relay passes an ACK on once, and again after the destination restarts', () => {
  const relay = new AirAcks();
  const ack = { flow: 0, epoch: 0, roundsEnded: 4, arrived: [{ transferId: 7, indices: [1] }] };
  const passed = [ack, ack, { ...ack, epoch: 9, roundsEnded: 1 }].map((heard) => {
    relay.passOn(heard);
    return relay.take(5, 100).length;
  });
  expect(passed).toEqual([1, 0, 1]);
});
