import type { Iq } from '../dsp/iq.js';
import type { Random } from '../dsp/random.js';
import { drawGain } from './fading.js';

/** Gives each burst a gain of its own. A burst is whatever follows `silenceSamples` exact zeros. */
export class BurstFading {
  private zeros = Number.POSITIVE_INFINITY;
  private gain = { re: 0, im: 0 };

  constructor(
    private readonly lineOfSight: number,
    private readonly silenceSamples: number,
    private readonly random: Random,
  ) {}

  apply(samples: Iq): Iq {
    const faded = new Float32Array(samples.length);
    for (let at = 0; at < samples.length; at += 2) {
      const i = samples[at];
      const q = samples[at + 1];
      if (i === 0 && q === 0) {
        this.zeros++;
        continue;
      }
      if (this.zeros >= this.silenceSamples) this.gain = drawGain(this.lineOfSight, this.random);
      this.zeros = 0;
      faded[at] = i * this.gain.re - q * this.gain.im;
      faded[at + 1] = i * this.gain.im + q * this.gain.re;
    }
    return faded;
  }
}
