// Frames go one hop in each round, and every node sends in its own slot of that round.
import { circularBufferCodec, defineScheme, frameCheck, Modulation, partOf } from 'coopwave';

const NODES = ['source', 'relay1', 'relay2', 'destination'];
const [FRAMES, SYMBOLS] = [6, 1536];
const [codec, modem] = [circularBufferCodec(), new Modulation('qpsk')];

function burstOf(frames) {
  const symbols = new Float32Array(2 * SYMBOLS * frames.length);
  for (const [k, { bytes }] of frames.entries())
    symbols.set(modem.modulate(codec.encodeBlock(bytes, 0, 2 * SYMBOLS)), 2 * SYMBOLS * k);
  return frames.length > 0 ? { symbols, frames } : undefined;
}

const decoded = ({ payload, frames }) =>
  frames.map((frame, k) => ({
    ...frame,
    ...codec.decodeBlock(
      codec.rateRecover(modem.llrs(partOf(payload, k * SYMBOLS, (k + 1) * SYMBOLS))),
      frameCheck(frame),
    ),
  }));

export default defineScheme({
  protocol: () => ({
    nodes: NODES,
    flows: [{ from: 'source', to: 'destination', bits: 1536, frames: FRAMES, delayRounds: 2 }],
    slots: NODES.slice(0, -1).map((name) => ({ senders: [name], symbols: FRAMES * SYMBOLS })),
    node(name) {
      if (name === 'source') return { transmit: (_, round) => burstOf(round.take(0)) };
      const held = new Map();
      return {
        receive(reception, round) {
          if (reception.from !== NODES[NODES.indexOf(name) - 1]) return;
          if (name === 'destination') for (const frame of decoded(reception)) round.deliver(frame, frame);
          else
            held.set(
              round.number + 1,
              decoded(reception).filter(({ ok }) => ok),
            );
        },
        ...(name !== 'destination' && { transmit: (_, round) => burstOf(held.get(round.number) ?? []) }),
      };
    },
  }),
});
