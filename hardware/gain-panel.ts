import type { Gain, Gains } from './radio.js';

/** Holds the changes that are asked for until the radio is free to make them. */
export class GainPanel implements Gains {
  private readonly changed = new Set<string>();

  constructor(public all: readonly Gain[]) {}

  set(name: string, db: number): void {
    this.all = this.all.map((gain) => {
      if (gain.name !== name || !Number.isFinite(db)) return gain;
      this.changed.add(name);
      const stepped = gain.least + gain.step * Math.round((db - gain.least) / gain.step);
      return { ...gain, db: Math.max(gain.least, Math.min(gain.most, stepped)) };
    });
  }

  takeChanges(): Gain[] {
    return this.all.filter(({ name }) => this.changed.delete(name));
  }
}
