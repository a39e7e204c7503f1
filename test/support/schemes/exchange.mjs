// Two users send at once. The relay detects the XOR of their bits and broadcasts it, so each is a source and a destination.
import { defineScheme, hardDecisions, Modulation } from 'coopwave';

const modem = new Modulation('bpsk');
const BITS = 1640;

function xorIn({ symbols, gains: [a, b] }) {
  const distance = (n, x, y) =>
    [0, 1].reduce((sum, k) => sum + (symbols[2 * n + k] - x * a[2 * n + k] - y * b[2 * n + k]) ** 2, 0);
  return Uint8Array.from(
    { length: BITS },
    (_, n) => Math.min(distance(n, 1, -1), distance(n, -1, 1)) < Math.min(distance(n, 1, 1), distance(n, -1, -1)),
  );
}

const user = (own) => ({
  transmit: (_, { data }) => ({ symbols: modem.modulate(data[own]) }),
  decode({ data, received }) {
    const guesses = [undefined, undefined];
    guesses[1 - own] =
      received(1) && hardDecisions(modem.llrs(received(1).payload)).map((bit, n) => bit ^ data[own][n]);
    return guesses;
  },
});

const relay = {
  transmit(_, { received }) {
    const mixture = received(0)?.mixture;
    return mixture?.gains.every(Boolean) ? { symbols: modem.modulate(xorIn(mixture)) } : undefined;
  },
};

export default defineScheme({
  protocol: () => ({
    nodes: ['relay', 'user1', 'user2'],
    flows: [
      { from: 'user1', to: 'user2', bits: BITS },
      { from: 'user2', to: 'user1', bits: BITS },
    ],
    slots: [
      { senders: ['user1', 'user2'], symbols: BITS },
      { senders: ['relay'], symbols: BITS },
    ],
    node: (name) => ({ relay, user1: user(0), user2: user(1) })[name],
  }),
});
