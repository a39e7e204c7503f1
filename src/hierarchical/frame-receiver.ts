import type { Header } from '../burst/header.js';
import { perUser, type User } from '../modem/constellation.js';
import type { Observation } from '../modem/observation.js';
import type { SoftMetrics } from '../modem/soft-metrics.js';
import { type Frame, mapFrames, type Run, withFrames } from '../transport/run.js';
import type { SoftBuffer } from '../transport/soft-buffer.js';
import { framesFor } from '../transport/transfer.js';
import { blockSeed } from './frame.js';
import type { Guesses, LayerCode } from './layer-code.js';
import { LayerReceiver } from './mcs/layer-receiver.js';
import { demapped } from './packets.js';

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
  /** Made when the first burst of format version 2 comes. */
  private withMcs: LayerReceiver | undefined;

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
    const runs = sums.map((run, k) => {
      const comesAgain = (index: number): boolean =>
        sums.some(
          ({ transfer, frames }, later) =>
            later > k && transfer.id === run.transfer.id && frames.some((frame) => frame.index === index),
        );
      const plain = decoded(
        withFrames(
          run,
          run.frames.filter(({ index }) => !comesAgain(index)),
        ),
        this.code,
        this.users,
      );
      const guesses = this.withMcs?.retry(plain) ?? plain;
      this.release(guesses);
      return guesses;
    });
    if (!bursts.some(({ header }) => header.extension)) return runs;
    this.withMcs ??= new LayerReceiver(this.users, this.buffer, this.once);
    return [...runs, ...this.withMcs.decode(bursts)];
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
