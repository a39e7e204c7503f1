import type { LinkView } from './messages.js';

/**
 * A link is no longer heard once `ms` and `rounds` have both passed in silence. If no round ends at all, `longestMs` is enough.
 */
const STALE = { ms: 1500, rounds: 2, longestMs: 6000 };

/** Each link's latest SNR, and whether it is still heard. */
export class LinkTable {
  private readonly links = new Map<string, Omit<LinkView, 'fresh'> & { at: number; round: number }>();
  private rounds = 0;
  private roundAt = 0;

  note(link: Omit<LinkView, 'fresh'>): void {
    // A full-duplex radio hears itself.
    if (link.from === link.to || !Number.isFinite(link.snrDb)) return;
    this.links.set(JSON.stringify([link.from, link.to]), { ...link, at: performance.now(), round: this.rounds });
  }

  noteRound(): void {
    this.rounds++;
    this.roundAt = performance.now();
  }

  clear(): void {
    this.links.clear();
  }

  /** With `hasEnded`, a link counts as it did in the last round. */
  views(hasEnded: boolean): LinkView[] {
    const now = hasEnded && this.rounds > 0 ? this.roundAt : performance.now();
    return [...this.links.values()].map(({ at, round, ...link }) => ({
      ...link,
      fresh: now - at < STALE.ms || (this.rounds - round < STALE.rounds && now - at < STALE.longestMs),
    }));
  }
}
