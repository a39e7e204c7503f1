// A scheme as it was written before the MAC, with onAir and a LinkFormat.
import { defineScheme, flagField, hardDecisions, Modulation, onAir } from 'coopwave';

const modem = new Modulation('qpsk');
const protocol = () => ({
  nodes: ['source', 'destination'],
  flows: [{ from: 'source', to: 'destination', bits: 1632 }],
  slots: [{ senders: ['source'], symbols: 816 }],
  node: (name) =>
    name === 'source'
      ? { transmit: (_, round) => ({ symbols: modem.modulate(round.data[0]) }) }
      : { decode: ({ received }) => [received(0) && hardDecisions(modem.llrs(received(0).payload))] },
});

export default defineScheme({
  protocol,
  air: {
    code: 99,
    fields: { anonymous: flagField() },
    async protocol({ anonymous = false }) {
      const air = onAir(protocol(), 99, 8);
      return { ...air, format: { ...air.format, framesAreAnonymous: anonymous } };
    },
  },
});
