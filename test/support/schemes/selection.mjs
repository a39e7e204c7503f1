// A planner gives the second slot to the relay with the best link to the sink, which combines by MRC.
import { blockFading, defineScheme, hardDecisions, Modulation, mrc } from 'coopwave';

const modem = new Modulation('qpsk');
const RELAYS = ['r1', 'r2'];
const slotsWith = (relay) => [
  { senders: ['source'], symbols: 1000 },
  { senders: [relay], symbols: 1000 },
];

export default defineScheme({
  protocol: () => ({
    nodes: ['source', ...RELAYS, 'sink'],
    flows: [{ from: 'source', to: 'sink', bits: 2000 }],
    slots: (round) => slotsWith(RELAYS[round % 2]),
    plan(csi) {
      const gains = RELAYS.map((relay) => csi.gain(relay, 'sink'));
      return gains.includes(undefined) ? undefined : slotsWith(RELAYS[Number(gains[1] > gains[0])]);
    },
    node(name) {
      if (name === 'source') return { transmit: (_, { data }) => ({ symbols: modem.modulate(data[0]) }) };
      if (name !== 'sink')
        return {
          transmit: (_, { received }) =>
            received(0) && { symbols: modem.modulate(hardDecisions(modem.llrs(received(0).payload))) },
        };
      return {
        decode({ received }) {
          const copies = [0, 1].flatMap((slot) => received(slot)?.payload ?? []);
          return [copies.length > 0 ? hardDecisions(modem.llrs(mrc(copies))) : undefined];
        },
      };
    },
    channel: blockFading({ gainsDb: { 'source-r1': 100, 'source-r2': 100 } }),
  }),
});
