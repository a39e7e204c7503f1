// A direct link, and a node that only listens. It prints a line for each burst that it hears.
import { defineScheme, hardDecisions, Modulation } from 'coopwave';

const BITS = 512;
const modem = new Modulation('qpsk');
const nodes = {
  source: { transmit: (_, round) => ({ symbols: modem.modulate(round.data[0]) }) },
  eve: { receive: ({ from }) => console.error(`eve heard ${from}`) },
  sink: { decode: ({ received }) => [received(0) && hardDecisions(modem.llrs(received(0).payload))] },
};

export default defineScheme({
  protocol: () => ({
    nodes: Object.keys(nodes),
    flows: [{ from: 'source', to: 'sink', bits: BITS }],
    slots: [{ senders: ['source'], symbols: BITS / 2 }],
    node: (name) => nodes[name],
  }),
});
