// Uncoded blocks of bits, each of which is sent `lag` rounds late. Only with `declared` does the flow say so.
import { defineScheme, flagField, hardDecisions, integerField, Modulation } from 'coopwave';

const qpsk = new Modulation('qpsk');

export default defineScheme({
  settings: { lag: integerField('', 0, 5), declared: flagField() },
  defaults: { lag: 2 },
  protocol: ({ lag, declared }) => ({
    nodes: ['source', 'destination'],
    flows: [{ from: 'source', to: 'destination', bits: 1632, delayRounds: declared ? lag : 0 }],
    slots: [{ senders: ['source'], symbols: 816 }],
    node(name) {
      const waiting = [];
      if (name === 'destination')
        return { decode: ({ received }) => [received(0) && hardDecisions(qpsk.llrs(received(0).payload))] };
      return {
        transmit: (_, { data }) =>
          waiting.push(data[0]) > lag ? { symbols: qpsk.modulate(waiting.shift()) } : undefined,
      };
    },
  }),
});
