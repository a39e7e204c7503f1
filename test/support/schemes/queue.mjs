// One link whose source has a traffic model. With `keeps`, the source sends a frame again until the destination's ACK comes.
import {
  choiceField,
  defineScheme,
  FrameModem,
  flagField,
  integerField,
  Modulation,
  numberField,
  TurboCodec,
} from 'coopwave';

const modem = new FrameModem(new TurboCodec({ blockBits: 256 }), new Modulation('qpsk'));

export default defineScheme({
  settings: {
    load: numberField('number'),
    arrivals: choiceField('how', '', ['poisson', 'bernoulli', 'periodic']),
    room: integerField('', 1, 1000),
    keeps: flagField(),
  },
  defaults: { load: 0.5, arrivals: 'poisson', room: 100 },
  protocol: ({ load, arrivals, room, keeps }) => ({
    nodes: ['source', 'destination'],
    flows: [
      { from: 'source', to: 'destination', bits: 256, frames: 1, traffic: { rate: load, arrivals, queue: room } },
    ],
    slots: [
      { senders: ['source'], symbols: modem.symbolsFor(1) },
      { senders: ['destination'], symbols: 0 },
    ],
    node(name) {
      let held = [];
      if (name === 'source')
        return {
          transmit(_, round) {
            if (!keeps || held.length === 0) held = round.take(0);
            round.record('busy', held.length > 0);
            return modem.burst(held);
          },
          receive() {
            held = [];
          },
        };
      return {
        receive(reception, round) {
          held = modem.decode(reception);
          for (const frame of held) round.deliver(frame);
        },
        transmit: () => (held.splice(0)[0]?.ok ? { symbols: new Float32Array(0) } : undefined),
      };
    },
  }),
});
