import type { AirRadio } from './settings.js';

/** When one radio takes and sends its samples. Times are the air's, counted in samples at the nominal rate. */
export class RadioClock {
  /** Its clock's seconds in a true one. */
  readonly speed: number;
  private readonly phase: number;

  constructor({ clockPpm, samplePhase = 0 }: AirRadio) {
    this.speed = 1 + clockPpm * 1e-6;
    this.phase = samplePhase;
  }

  timeOf(sample: number): number {
    return (sample + this.phase) / this.speed;
  }

  /** With a fraction. */
  sampleAt(time: number): number {
    return time * this.speed - this.phase;
  }

  /** The first sample that is not yet past. */
  nextSample(time: number): number {
    return Math.max(0, Math.ceil(this.sampleAt(time)));
  }

  /** What its own clock shows at this sample. */
  stampOf(sample: number): number {
    return sample + this.phase;
  }

  /** The nearest one. */
  sampleStamped(stamp: number): number {
    return Math.round(stamp - this.phase);
  }
}
