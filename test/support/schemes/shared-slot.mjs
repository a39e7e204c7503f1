// Two sources that share the only slot. They take turns symbol by symbol, which works only while they arrive together.
import { defineScheme, Modulation } from 'coopwave';

const BITS = 512;
const USERS = ['user1', 'user2'];
const modem = new Modulation('bpsk');

function source(place) {
  return {
    transmit(_, { data }) {
      const own = modem.modulate(data[place]);
      const symbols = new Float32Array(2 * own.length);
      for (let n = 0; n < BITS; n++) symbols[2 * (2 * n + place)] = Math.SQRT2 * own[2 * n];
      return { symbols };
    },
  };
}

const destination = {
  decode({ received }) {
    const { symbols, gains = [] } = received(0)?.mixture ?? {};
    return gains.map(
      (gain, place) =>
        gain &&
        Uint8Array.from({ length: BITS }, (_, n) => {
          const at = 2 * (2 * n + place);
          return Number(symbols[at] * gain[at] + symbols[at + 1] * gain[at + 1] < 0);
        }),
    );
  },
};

export default defineScheme({
  protocol: () => ({
    nodes: ['destination', ...USERS],
    flows: USERS.map((from) => ({ from, to: 'destination', bits: BITS })),
    slots: [{ senders: USERS, symbols: 2 * BITS }],
    node: (name) => (name === 'destination' ? destination : source(USERS.indexOf(name))),
  }),
});
