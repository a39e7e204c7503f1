// What a receiver's mixer and converter do to the samples.
import { fromDb } from '../dsp/decibels.js';
import type { Iq } from '../dsp/iq.js';
import { transformed } from '../dsp/level.js';

/** Whatever is left out is not applied. */
export interface ConverterFaults {
  /** How much stronger Q is than I. */
  readonly iqGainDb?: number;
  /** The IQ phase imbalance: how far Q's axis is turned towards I's. */
  readonly iqPhaseDegrees?: number;
  /** The power of a DC offset, split evenly between I and Q. */
  readonly dcDbfs?: number;
  /** The level at which I and Q each clip; at 0 dBFS, that is ±1. */
  readonly clipDbfs?: number;
  /** Rounds I and Q to a signed integer of this many bits, whose full scale is 1. */
  readonly bits?: number;
  /** A value beyond ±1 comes back from the other side, as when a program's integers overflow. */
  readonly wraps?: boolean;
}

/** With a fixed gain of 0 dB, a receiver's noise has this power at its converter. */
const NOISE_DBFS = -70;
/** In dB. The noise is then 10 dB above the rounding of 8 bits, and bursts clip from an Es/N0 of about 40 dB. */
export const USUAL_RX_GAIN = 30;

/** The power of the noise at a converter without AGC. */
export function noiseDbfsAt(rxGainDb: number): number {
  return NOISE_DBFS + rxGainDb;
}

export function converted(
  samples: Iq,
  { iqGainDb = 0, iqPhaseDegrees = 0, dcDbfs, clipDbfs, bits, wraps }: ConverterFaults,
): Iq {
  const gain = Math.sqrt(fromDb(iqGainDb));
  const skew = (iqPhaseDegrees * Math.PI) / 180;
  const dc = dcDbfs === undefined ? 0 : Math.sqrt(fromDb(dcDbfs) / 2);
  const output = transformed(samples, { qi: gain * Math.sin(skew), qq: gain * Math.cos(skew), i: dc, q: dc });
  for (let at = 0; wraps && at < output.length; at++) output[at] -= 2 * Math.round(output[at] / 2);
  if (clipDbfs !== undefined) {
    const limit = Math.sqrt(fromDb(clipDbfs));
    for (let at = 0; at < output.length; at++) output[at] = Math.max(-limit, Math.min(limit, output[at]));
  }
  if (bits !== undefined) {
    const steps = 2 ** (bits - 1);
    for (let at = 0; at < output.length; at++) {
      output[at] = Math.max(-steps, Math.min(steps - 1, Math.floor(output[at] * steps + 0.5))) / steps;
    }
  }
  return output;
}
