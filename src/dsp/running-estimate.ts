import type { Complex } from './iq.js';

/** The past counts for at most this many readings like the newest. */
const MEMORY = 32;
/** In variances: a reading this far from the estimate means that the quantity has changed. */
const JUMP = 16;
/** In variances: an estimate this near zero may be nothing but its own noise. */
const SIGNIFICANT = 4;

/** Follows a radio's fault, which holds still until a gain is changed, and may not be there at all. */
export class RunningEstimate {
  private re = 0;
  private im = 0;
  private variance = 0;
  private weight = 0;

  update(reading: Complex, variance: number, weight: number): void {
    const jumped = (reading.re - this.re) ** 2 + (reading.im - this.im) ** 2 > JUMP * (variance + this.variance);
    this.weight = weight + (jumped ? 0 : Math.min(this.weight, MEMORY * weight));
    const share = weight / this.weight;
    this.re += share * (reading.re - this.re);
    this.im += share * (reading.im - this.im);
    this.variance = (1 - share) ** 2 * this.variance + share ** 2 * variance;
  }

  /** Shrunk to zero where it is not significant, so that a faultless signal is left alone. */
  get value(): Complex {
    const kept = Math.max(0, 1 - (SIGNIFICANT * this.variance) / (this.re ** 2 + this.im ** 2) || 0);
    return { re: kept * this.re, im: kept * this.im };
  }
}
