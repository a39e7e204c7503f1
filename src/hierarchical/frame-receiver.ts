import type { Header } from '../burst/header.js';
import { type PerUser, perUser, type User } from '../modem/constellation.js';
import type { Observation } from '../modem/observation.js';
import type { SoftMetrics } from '../modem/soft-metrics.js';
import { type Frame, mapFrames, type Run, withFrames } from '../transport/run.js';
import type { SoftBuffer } from '../transport/soft-buffer.js';
import { framesFor } from '../transport/transfer.js';
import { blockSeed } from './frame.js';
import type { Guess, LayerCode } from './layer-code.js';
import { demapped } from './packets.js';

export type Guesses = PerUser<Guess | undefined>;

export function decoded(run: Run<SoftMetrics>, code: LayerCode, users: readonly User[]): Run<Guesses> {
  return mapFrames(run, (metrics, index) =>
    code.decode(
      metrics,
      perUser((user) => blockSeed(run.transfer.id, user, index)),
      users,
    ),
  );
}

/**
 * The HARQ receiver of users and decoding relays: it adds each copy of a frame to the earlier ones, and tries again.
 * With `once`, later copies of a decoded frame are ignored. A live relay must decode those too, since a user lacks them.
 */
export class FrameReceiver {
  constructor(
    private readonly users: readonly User[],
    private readonly code: LayerCode,
    private readonly buffer: SoftBuffer,
    private readonly once: boolean = true,
  ) {}

  /** A frame that several of these bursts hold is decoded once, with the last. */
  decode(bursts: readonly { readonly header: Header; readonly payload: Observation }[]): Run<Guesses>[] {
    const sums: Run<SoftMetrics>[] = [];
    for (const burst of bursts) {
      const run = demapped(burst, this.code.symbols);
      if (run) sums.push(this.combined(run));
    }
    return sums.map((run, k) => {
      const comesAgain = (index: number): boolean =>
        sums.some(
          ({ transfer, frames }, later) =>
            later > k && transfer.id === run.transfer.id && frames.some((frame) => frame.index === index),
        );
      const guesses = decoded(
        withFrames(
          run,
          run.frames.filter(({ index }) => !comesAgain(index)),
        ),
        this.code,
        this.users,
      );
      this.release(guesses);
      return guesses;
    });
  }

  /** Whether a burst has this user's layer. */
  private carries({ heardAs }: Run<unknown>, user: User): boolean {
    return heardAs?.ratio !== Number.POSITIVE_INFINITY || heardAs.baseUser === user;
  }

  /** QPSK for another user helps SIC on a frame that is waiting. By itself it would wait for ever. */
  private combined(run: Run<SoftMetrics>): Run<SoftMetrics> {
    const wanted = this.users.some((user) => this.carries(run, user));
    const sums: Frame<SoftMetrics>[] = [];
    for (const frame of run.frames)
      if (wanted || this.buffer.has(run.transfer, frame.index)) sums.push(...this.buffer.add(run.transfer, frame));
    return withFrames(run, sums);
  }

  private release(run: Run<Guesses>): void {
    const { transfer } = run;
    for (const { index, content } of run.frames) {
      const needless = (user: User): boolean =>
        index >= framesFor(transfer, user) || (!this.once && !this.carries(run, user));
      if (
        !content.some((guess) => guess?.accepted) ||
        !this.users.every((user) => content[user - 1]?.accepted || needless(user))
      )
        continue;
      if (this.once) this.buffer.settle(transfer, index);
      else this.buffer.clear(transfer, index);
    }
  }
}
