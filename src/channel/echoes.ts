import { fromDb } from '../dsp/decibels.js';
import type { Complex, Iq } from '../dsp/iq.js';
import { scaled } from '../dsp/level.js';
import { resamplingBank, SHARP_FILTER } from '../dsp/resampler.js';
import { SampleBuffer } from '../dsp/sample-buffer.js';

/** A second path, relative to the first. */
export interface Echo {
  /** Need not be whole. */
  readonly delaySymbols: number;
  readonly gainDb: number;
  readonly phaseDegrees?: number;
}

/** Adds delayed copies to a stream. All paths together keep its power, but for what they cancel or reinforce. */
export class Multipath {
  private readonly bank = resamplingBank(1, SHARP_FILTER);
  private readonly buffer = new SampleBuffer();
  private readonly direct: number;
  private readonly paths: { delay: number; gain: Complex }[];
  private readonly longestDelay: number;
  private produced = 0;

  constructor(echoes: readonly Echo[], samplesPerSymbol: number) {
    this.direct = 1 / Math.sqrt(echoes.reduce((power, { gainDb }) => power + fromDb(gainDb), 1));
    this.paths = echoes.map(({ delaySymbols, gainDb, phaseDegrees = 0 }) => {
      const amplitude = this.direct * Math.sqrt(fromDb(gainDb));
      const angle = (phaseDegrees * Math.PI) / 180;
      return {
        delay: delaySymbols * samplesPerSymbol,
        gain: { re: amplitude * Math.cos(angle), im: amplitude * Math.sin(angle) },
      };
    });
    this.longestDelay = Math.ceil(Math.max(...this.paths.map(({ delay }) => delay)));
  }

  push(samples: Iq): Iq {
    this.buffer.append(samples);
    return this.produceBefore(this.buffer.end - this.bank.reach);
  }

  flush(): Iq {
    return this.produceBefore(this.buffer.end + this.longestDelay);
  }

  private produceBefore(end: number): Iq {
    const { bank, buffer, produced: first } = this;
    const count = Math.max(0, end - first);
    const sum = scaled(buffer.padded(first, first + count), this.direct);
    for (const { delay, gain } of this.paths) {
      const echo = scaled(bank.apply(buffer.view(), { origin: -delay, step: 1, first, count }, buffer.start), gain);
      for (let at = 0; at < sum.length; at++) sum[at] += echo[at];
    }
    this.produced += count;
    buffer.discardBefore(this.produced - this.longestDelay - bank.reach);
    return sum;
  }
}
