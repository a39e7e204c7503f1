import type { FrameBatch } from '../../src/mac/frame-batch.js';
import type { Acknowledged } from '../../src/scheme/link-format.js';

/** An ACK on the air may be lost, so each is sent in this many rounds, if other news comes meanwhile. */
const ROUNDS = 3;

/** The frames that arrived lately, to be acknowledged on the air. */
export class RecentAcks {
  private rounds: FrameBatch<unknown>[][] = [[]];

  note(runs: readonly FrameBatch<unknown>[]): void {
    this.rounds[0].push(...runs.filter(({ frames }) => frames.length > 0));
  }

  /** For this round, the newest first. There are none if nothing has arrived since the last. */
  take(): Acknowledged[] {
    const runs = this.rounds[0].length > 0 ? this.rounds.flat() : [];
    this.rounds = [[], ...this.rounds].slice(0, ROUNDS);
    return [...new Set(runs.map(({ transfer }) => transfer.id))].map((transferId) => {
      const indices = runs.flatMap(({ transfer, frames }) =>
        transfer.id === transferId ? frames.map(({ index }) => index) : [],
      );
      return { transferId, indices: [...new Set(indices)].sort((a, b) => a - b) };
    });
  }
}
