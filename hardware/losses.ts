import type { Received } from './radio.js';

const REMINDER_MS = 2000;

/** What a radio has failed to deliver so far. */
export class Losses {
  dropped = 0;
  overruns = 0;
  private toldAt = Number.NEGATIVE_INFINITY;

  /** Whether `received` adds to them, and it is time to say so again. */
  note({ dropped, overruns = 0 }: Received): boolean {
    this.dropped += dropped;
    this.overruns += overruns;
    if (dropped + overruns === 0 || performance.now() - this.toldAt < REMINDER_MS) return false;
    this.toldAt = performance.now();
    return true;
  }

  toString(): string {
    const overruns = `${this.overruns} ${this.overruns === 1 ? 'overrun' : 'overruns'} of unknown length`;
    return [this.dropped > 0 && `${this.dropped} samples dropped`, this.overruns > 0 && overruns]
      .filter(Boolean)
      .join(' and ');
  }
}
