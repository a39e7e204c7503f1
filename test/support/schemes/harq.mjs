// Chase combining of uncoded BPSK over several rounds. With `feedback`, an ACK in a slot of its own stops the source.
import {
  blockFading,
  choiceField,
  defineScheme,
  flagField,
  HarqBuffer,
  hardDecisions,
  integerField,
  Modulation,
  packBits,
  passesCrc,
  unpackBits,
  withCrc,
} from 'coopwave';

export default defineScheme({
  settings: {
    rounds: integerField('', 1, 8),
    feedback: flagField(),
    fades: choiceField('kind', '', ['none', 'rayleigh']),
  },
  defaults: { rounds: 2, fades: 'rayleigh' },
  protocol({ rounds, feedback, fades }) {
    const modem = new Modulation('bpsk');
    const source = () => {
      let previous;
      return {
        transmit(_, round) {
          const acknowledged = feedback && round.attempt > 0 && previous;
          previous = acknowledged;
          return acknowledged ? undefined : { symbols: modem.modulate(unpackBits(withCrc(packBits(round.data[0])))) };
        },
        receive(burst) {
          previous = burst.note[0] === 1;
        },
      };
    };
    const sink = (store) => {
      const buffer = new HarqBuffer(store);
      let bits;
      return {
        receive(burst, round) {
          bits = hardDecisions(buffer.add(round.number - round.attempt, modem.llrs(burst.payload)));
        },
        transmit: () => ({ symbols: new Float32Array(0), note: Uint8Array.of(bits && passesCrc(packBits(bits))) }),
        decode: () => [bits?.subarray(0, 256)],
      };
    };
    return {
      nodes: ['source', 'sink'],
      flows: [{ from: 'source', to: 'sink', bits: 256 }],
      rounds,
      slots: [
        { senders: ['source'], symbols: 288 },
        { senders: ['sink'], symbols: 0 },
      ],
      node: (name, softStore) => (name === 'source' ? source() : sink(softStore())),
      channel: blockFading({ fading: fades }),
    };
  },
});
