import type { Iq } from '../dsp/iq.js';
import { requireChoice } from '../errors.js';
import type { Observation } from '../modem/observation.js';

export const MODULATIONS = ['bpsk', 'qpsk', '16qam', '64qam', '256qam'] as const;

/** BPSK or square QAM of unit mean energy, Gray-labelled. A symbol's bits are those of I, sign first, and then those of Q. */
export class Modulation {
  readonly bitsPerSymbol: number;
  private readonly axes: number;
  private readonly axisBits: number;
  /** By label. A first bit of 0 is positive. */
  private readonly levels: Float64Array;

  constructor(name: (typeof MODULATIONS)[number]) {
    const place = MODULATIONS.indexOf(requireChoice('the modulation', name, MODULATIONS));
    [this.axes, this.axisBits] = place === 0 ? [1, 1] : [2, place];
    this.bitsPerSymbol = this.axes * this.axisBits;
    const count = 2 ** this.axisBits;
    const step = Math.sqrt(3 / (this.axes * (count * count - 1)));
    this.levels = new Float64Array(count);
    for (let k = 0; k < count; k++) this.levels[k ^ (k >> 1)] = step * (count - 1 - 2 * k);
  }

  /** How many symbols hold this many bits. */
  symbolsFor(bits: number): number {
    return Math.ceil(bits / this.bitsPerSymbol);
  }

  /** Zeros fill the last symbol. */
  modulate(bits: Uint8Array): Iq {
    const symbols = new Float32Array(2 * this.symbolsFor(bits.length));
    for (let axis = 0, at = 0; axis < symbols.length; axis += 3 - this.axes) {
      let label = 0;
      for (let k = 0; k < this.axisBits; k++) label = 2 * label + (at < bits.length ? bits[at++] : 0);
      symbols[axis] = this.levels[label];
    }
    return symbols;
  }

  /** Max-log LLRs, ln(P(0) / P(1)), which are exact for BPSK and QPSK. */
  llrs({ symbols, gains, noiseVariance }: Observation): Float32Array {
    const { levels, axisBits } = this;
    const llrs = new Float32Array(gains.length * this.bitsPerSymbol);
    for (let axis = 0, at = 0; axis < symbols.length; axis += 3 - this.axes) {
      for (let bit = axisBits - 1; bit >= 0; bit--) {
        let [zero, one] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
        for (let label = 0; label < levels.length; label++) {
          const distance = (symbols[axis] - gains[axis >> 1] * levels[label]) ** 2;
          if ((label >> bit) & 1) one = Math.min(one, distance);
          else zero = Math.min(zero, distance);
        }
        llrs[at++] = (one - zero) / noiseVariance;
      }
    }
    return llrs;
  }
}
