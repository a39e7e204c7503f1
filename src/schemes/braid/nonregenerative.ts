// Each user adds its bit to a share of the last slot as it heard it, noise and all (eq. 1):
//
//   u[t] = s[t] + a u[t-1] + forwarded noise,   sent as u[t] / √E[u[t]²]
//
// The destination keeps a list of paths, the best for each pattern of the last few bits. Along each, a Kalman filter
// follows u, so the forwarded noise is weighed as the correlated thing that it is.

import type { Protocol, Reception } from '../../scheme/protocol.js';
import { uplink } from '../uplink/protocol.js';
import { dealt, freshBits, onRealAxis, roundRobin } from './round-robin.js';
import type { BraidRun } from './settings.js';
import { Trellis } from './trellis.js';

/** A slot's note: E[u²], and the variance of the noise that it added. Each is 2^(n/1024 - 32) in 16 bits; 0 starts a new braid. */
interface Note {
  readonly energy: number;
  readonly addedNoise: number;
  readonly continues: boolean;
}

const coded = (value: number): number => Math.max(1, Math.min(0xffff, Math.round(1024 * (Math.log2(value) + 32))));
const decoded = (code: number): number => 2 ** (code / 1024 - 32);

function noteOf({ note }: Reception): Note {
  const [energy, noise] = [0, 2].map((at) => 256 * note[at] + note[at + 1]);
  return { energy: decoded(energy), addedNoise: noise > 0 ? decoded(noise) : 0, continues: noise > 0 };
}

export function nonregenerative(settings: BraidRun): Protocol {
  const { users, turns: slots, lanes: instances, list = 16, weights: [, share] = [1, 0.5] } = settings;
  const trellis = new Trellis(Math.log2(list), slots);
  const [branches, updated] = [new Float64Array(2 * list), new Float64Array(2 * list)];
  const estimates = new Float64Array(list);

  return uplink(settings, {
    ...roundRobin(settings),
    user: (index) => ({
      transmit(slot, { data, received }) {
        const fresh = freshBits(data[index], Math.floor(slot / users), instances);
        const last = slot > 0 ? received(slot - 1) : undefined;
        const power = last ? last.payload.gains.reduce((sum, gain) => sum + gain * gain, 0) / instances : 0;
        if (!last || !(power > 0))
          return {
            symbols: onRealAxis(instances, (instance) => 1 - 2 * fresh[instance]),
            note: Uint8Array.of(coded(1) >> 8, coded(1), 0, 0),
          };

        const scale = share * Math.sqrt(noteOf(last).energy / power);
        const addedNoise = (scale * scale * last.payload.noiseVariance) / 2;
        const [energy, noise] = [coded(1 + scale * scale * power + addedNoise), coded(addedNoise)];
        const size = 1 / Math.sqrt(decoded(energy));
        return {
          symbols: onRealAxis(
            instances,
            (instance) => size * (1 - 2 * fresh[instance] + scale * last.payload.symbols[2 * instance]),
          ),
          note: Uint8Array.of(energy >> 8, energy, noise >> 8, noise),
        };
      },
    }),
    decode({ received }) {
      const receptions = Array.from({ length: slots }, (_, slot) => received(slot));
      const notes = receptions.map((each, slot) =>
        each ? noteOf(each) : { energy: 1, addedNoise: 0, continues: slot > 0 },
      );
      const bySlot = receptions.map(() => new Uint8Array(instances));
      for (let instance = 0; instance < instances; instance++) {
        trellis.start();
        estimates.fill(0);
        for (let slot = 0, variance = 0; slot < slots; slot++) {
          const { energy, addedNoise, continues } = notes[slot];
          const payload = receptions[slot]?.payload;
          const [kept, gain] = [continues ? share : 0, payload ? payload.gains[instance] / Math.sqrt(energy) : 0];
          const [observed, noise] = payload ? [payload.symbols[2 * instance], payload.noiseVariance / 2] : [0, 1];
          const prior = kept * kept * variance + addedNoise;
          const spread = gain * gain * prior + noise;
          for (let way = 0; way < branches.length; way++) {
            const expected = 1 - 2 * (way & 1) + kept * estimates[way >> 1];
            const surprise = observed - gain * expected;
            branches[way] = (surprise * surprise) / spread;
            updated[way] = expected + (prior * gain * surprise) / spread;
          }
          trellis.step(slot, branches);
          for (let state = 0; state < list; state++) estimates[state] = updated[trellis.ways[slot * list + state]];
          variance = (prior * noise) / spread;
        }
        trellis.traceBack(bySlot, instance);
      }
      return dealt(bySlot, users);
    },
  });
}
