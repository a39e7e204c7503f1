import { fromDb, toDb } from '../dsp/decibels.js';

/** A fall is followed for at most this much, since a step looks like a steep fade. */
const MOST_FALL_DB = 3;
/** The weight of a new report in the mean. */
const MEAN_WEIGHT = 0.25;

/** The reports of one link's Es/N0. Times are in symbols. */
export class LinkHistory {
  latest: { readonly db: number; readonly time: number } | undefined;
  meanDb: number | undefined;
  private before: LinkHistory['latest'];

  note(db: number, time: number): void {
    [this.before, this.latest] = [this.latest, { db, time }];
    this.meanDb = (1 - MEAN_WEIGHT) * (this.meanDb ?? db) + MEAN_WEIGHT * db;
  }

  /** The least until then, if the amplitude goes on as it has between the last two reports. */
  predictedDb(time: number): number {
    const { latest, before = latest } = this;
    if (!latest || !before) return Number.NEGATIVE_INFINITY;
    const ahead = (time - latest.time) / Math.max(1, latest.time - before.time);
    if (before.db <= latest.db) return latest.db;
    const fall = (fromDb((before.db - latest.db) / 2) - 1) * ahead;
    return latest.db + Math.max(-MOST_FALL_DB, 2 * toDb(Math.max(0, 1 - fall)));
  }
}
