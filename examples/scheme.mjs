// Hybrid decode-amplify-and-forward. A source reaches a destination directly and through one relay.
// If the relay decodes the block, it sends new parity bits. If it cannot, it amplifies what it heard.
//
//   coopwave example scheme > mine.mjs
//   coopwave simulate ./mine.mjs --snr 0:4:16 --out mine.json
//   coopwave example scheme-testbed > lab.yaml
//   coopwave testbed lab.yaml --user1 FILE --out run
//   coopwave rx run/destination.sigmf-meta --scheme ./mine.mjs --user 1 --out again.bin
import {
  addLlrs,
  amplify,
  blockFading,
  choiceField,
  defineScheme,
  fromDb,
  MODULATIONS,
  Modulation,
  numberField,
  TurboCodec,
  throughAmplifier,
  toDb,
} from 'coopwave';

// The first byte of the relay's note says what it sent. The second is an amplified copy's SNR.
const DECODED = 1;
const AMPLIFIED = 2;
const snrToByte = (snr) => Math.max(0, Math.min(255, Math.round(4 * (toDb(snr) + 20))));
const byteToSnr = (byte) => fromDb(byte / 4 - 20);

export default defineScheme({
  description: 'a relay decodes and forwards if it can, and else amplifies',

  // Each setting becomes a flag, such as --relay-gain, and a key in experiment and testbed files.
  settings: {
    modulation: choiceField('name', 'of both slots', MODULATIONS),
    fallback: choiceField('what', 'what the relay does with a block that fails its CRC', ['amplify', 'silence']),
    relayGain: numberField('decibels', "in a simulation: the mean gain of the relay's two links", -100, 100),
  },
  defaults: { modulation: '16qam', fallback: 'amplify', relayGain: 0 },

  protocol({ modulation, fallback, relayGain }) {
    const codec = new TurboCodec({ blockBits: 1536, rate: '1/2' });
    const modem = new Modulation(modulation);
    const symbols = modem.symbolsFor(codec.codedBits);
    const llrsOf = (observation, version) => codec.depuncture(modem.llrs(observation), version);

    // Each call makes a new node, which may keep state of its own.
    const source = () => ({
      transmit: (_slot, round) => ({ symbols: modem.modulate(codec.encode(round.data[0])) }),
    });

    const relay = () => ({
      transmit(_slot, round) {
        // A burst may go unheard, so every reception may be undefined.
        const heard = round.received(0);
        if (!heard) return undefined;

        const { bits, ok } = codec.decode(llrsOf(heard.payload, 0));
        if (ok) return { symbols: modem.modulate(codec.encode(bits, 1)), note: Uint8Array.of(DECODED) };
        if (fallback === 'silence') return undefined;

        const amplified = amplify(heard.payload);
        return { symbols: amplified.symbols, note: Uint8Array.of(AMPLIFIED, snrToByte(amplified.snr)) };
      },
    });

    const destination = () => ({
      decode(round) {
        const [direct, relayed] = [round.received(0), round.received(1)];
        const copies = [];
        if (direct) copies.push(llrsOf(direct.payload, 0));
        if (relayed?.note[0] === DECODED) copies.push(llrsOf(relayed.payload, 1));
        if (relayed?.note[0] === AMPLIFIED) {
          // This copy also has the relay's noise, so it must count for less.
          copies.push(llrsOf(throughAmplifier(relayed.payload, byteToSnr(relayed.note[1])), 0));
        }
        // One guess for each flow.
        return [copies.length > 0 ? codec.decode(addLlrs(copies)).bits : undefined];
      },
    });

    return {
      nodes: ['source', 'relay', 'destination'],
      flows: [{ from: 'source', to: 'destination', bits: codec.dataBits }],
      slots: [
        { senders: ['source'], symbols },
        { senders: ['relay'], symbols },
      ],
      node: (name) => ({ source, relay, destination })[name](),
      // For simulations only. A testbed has its radios, or the virtual air.
      channel: blockFading({ gainsDb: { 'source-relay': relayGain, 'relay-destination': relayGain } }),
    };
  },
});
