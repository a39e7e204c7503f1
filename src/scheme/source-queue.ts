import type { Random } from '../dsp/random.js';
import type { Traffic } from './protocol.js';

const USUAL_QUEUE = 100;

/** The frames that wait at a source, under a traffic model. Frames arrive at the start of a round. */
export class SourceQueue {
  /** The round in which each arrived, oldest first. */
  private readonly arrivalRounds: number[] = [];
  /** In rounds, from the start of the next round to the next arrival. */
  private untilNext: number;

  constructor(
    private readonly traffic: Traffic,
    private readonly random: Random,
  ) {
    // Periodic arrivals start at a random phase, so that short runs have the right rate too.
    this.untilNext = traffic.arrivals === 'periodic' ? random.uniform() / traffic.rate : this.gap();
  }

  get length(): number {
    return this.arrivalRounds.length;
  }

  /** Adds one round's arrivals. For each of them, the list says whether it was dropped. */
  beginRound(round: number): boolean[] {
    const dropped: boolean[] = [];
    for (; this.untilNext < 1; this.untilNext += this.gap()) {
      const isFull = this.length >= (this.traffic.queue ?? USUAL_QUEUE);
      if (!isFull) this.arrivalRounds.push(round);
      dropped.push(isFull);
      if (this.traffic.arrivals === 'bernoulli') this.untilNext = 1;
    }
    this.untilNext--;
    return dropped;
  }

  /** Takes out up to `count` frames, and gives the rounds in which they arrived. */
  take(count: number): number[] {
    return this.arrivalRounds.splice(0, count);
  }

  /** For Bernoulli arrivals, this is the number of rounds without one, which has a geometric distribution. */
  private gap(): number {
    const { rate, arrivals = 'poisson' } = this.traffic;
    if (arrivals === 'periodic') return 1 / rate;
    const wait = this.random.exponential();
    return arrivals === 'poisson' ? wait / rate : Math.floor(wait / -Math.log1p(-rate));
  }
}
