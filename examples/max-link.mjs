// Max-link relay selection with buffers (Krikidis, Charalambous and Thompson, 2012). Each relay stores a few packets.
// Each round uses the strongest link that is available: to a relay with room, or from a relay with a packet.
//
//   coopwave example max-link > max-link.mjs
//   coopwave simulate ./max-link.mjs --relays 2 --buffer 5 --snr 4:2:12 --blocks 20000 --out max-link.json
//   coopwave plot max-link.json --metric delay --out delay.svg
import {
  blockFading,
  defineScheme,
  FrameModem,
  integerField,
  Modulation,
  numberField,
  Random,
  TurboCodec,
} from 'coopwave';

const modem = new FrameModem(new TurboCodec({ blockBits: 512, rate: '1/2' }), new Modulation('qpsk'));
const symbols = modem.symbolsFor(1);

// A packet takes two rounds, so a link must carry twice the rate.
const neededSnr = (outageRate) => 2 ** (2 * outageRate) - 1;

// The buffers form a reversible Markov chain. A state with n available links has a probability in proportion to
// n / (1 - p^n), where p is the chance that one link is too weak. Only a relay that is neither empty nor full has two.
function markovChain({ relays, buffer, outageRate }, snr) {
  const weak = 1 - Math.exp(-neededSnr(outageRate) / snr);
  let states = 2 ** relays;
  let inOutage = 0;
  let inUse = 0;
  for (let partlyFull = 0; partlyFull <= relays && states > 0; partlyFull++) {
    const links = relays + partlyFull;
    inOutage += (states * links * weak ** links) / (1 - weak ** links);
    inUse += states * links;
    states *= ((buffer - 1) * (relays - partlyFull)) / (2 * (partlyFull + 1));
  }
  const outage = 1 / (1 + inUse / inOutage);
  // By Little's law: the buffers are half full on average, and every second packet on the air is a new one.
  return { outage, delay: (relays * buffer) / (1 - outage) };
}

// Whether the plan has given this slot a listener.
const isChosen = ({ listeners }) => Object.keys(listeners).length > 0;

const source = () => ({
  transmit: (slot, round) => (isChosen(round.slots[slot]) ? modem.burst(round.take(0)) : undefined),
});

function relay(buffer) {
  const queue = [];
  return {
    receive(reception) {
      // On the air, a plan may come from an older report. So the relay checks its room itself.
      for (const frame of modem.decode(reception)) if (frame.ok && queue.length < buffer) queue.push(frame);
    },
    transmit: (slot, round) => (isChosen(round.slots[slot]) ? modem.burst(queue.splice(0, 1)) : undefined),
    report: () => queue.length,
  };
}

const destination = () => ({
  receive(reception, round) {
    for (const frame of modem.decode(reception)) round.deliver(frame);
  },
});

export default defineScheme({
  description: 'the strongest available link is used, to or from a relay with a buffer',
  settings: {
    relays: integerField('how many', 1, 16),
    buffer: integerField('packets that a relay can store', 1, 100),
    outageRate: numberField('number', 'in bits a channel use; a link that is too weak for it is not used', 0.01, 10),
  },
  defaults: { relays: 2, buffer: 2, outageRate: 1 },

  formulas(settings, snr) {
    const { outage, delay } = markovChain(settings, snr);
    return { users: [{ outage }], metrics: outage < 1 ? { delay } : {} };
  },

  // A testbed gives no SNR.
  protocol(settings, snr = Infinity) {
    const { buffer, outageRate } = settings;
    const relays = Array.from({ length: settings.relays }, (_, k) => `relay${k + 1}`);
    const hops = relays.flatMap((name) => [
      { from: 'source', to: name },
      { from: name, to: 'destination' },
    ]);
    // Every sender has a slot. All but one send only a header, from which radios measure the links.
    const slotsWith = (from, listeners) =>
      ['source', ...relays].map((name) =>
        name === from ? { senders: [name], symbols, listeners } : { senders: [name], symbols: 0, listeners: {} },
      );

    return {
      nodes: ['source', ...relays, 'destination'],
      flows: [
        {
          from: 'source',
          to: 'destination',
          bits: modem.frameBits,
          frames: 1,
          delayRounds: Math.min(1000, 5 * relays.length * buffer),
        },
      ],
      slots: slotsWith().map((slot) => ({ ...slot, symbols })),
      memory: { warmUp: Math.min(10_000, Math.ceil((10 + buffer) * markovChain(settings, snr).delay)) },
      node: (name) => (relays.includes(name) ? relay(buffer) : { source, destination }[name]()),

      plan(csi, { round, reports, backlogged }) {
        const isAvailable = ({ from, to }) =>
          from === 'source' ? backlogged.length > 0 && reports[to] < buffer : reports[from] > 0;
        const snrOf = ({ from, to }) => csi.snr * (csi.gain(from, to) ?? 0);
        const strongest = Math.max(neededSnr(outageRate), ...hops.filter(isAvailable).map(snrOf));
        const best = hops.filter((hop) => isAvailable(hop) && snrOf(hop) === strongest);
        // In an outage nobody listens, and the round's time is lost.
        if (best.length === 0) return slotsWith('source', {});
        // Without fading, several links may be equally strong.
        const { from, to } = best[new Random(round).uint32() % best.length];
        return slotsWith(from, { [to]: from });
      },

      outage: (_csi, slots) => [!slots.some(isChosen)],
      energyPerBit: (2 * symbols) / modem.frameBits,
      channel: blockFading({ links: hops.map((hop) => ({ ...hop, gain: 1 })) }),
    };
  },
});
