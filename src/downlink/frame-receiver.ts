import { scratch } from '../kernels/runtime.js';
import { type Frame, type FrameBatch, mapFrames, withFrames } from '../mac/frame-batch.js';
import type { SoftBuffer } from '../mac/soft-buffer.js';
import { framesFor, transferKey } from '../mac/transfer.js';
import { otherUser, perUser, type User } from '../modem/hierarchy.js';
import { type Observation, partOf } from '../modem/observation.js';
import type { SoftMetrics } from '../modem/soft-metrics.js';
import type { Header } from '../waveform/packet.js';
import { DecodedLayers } from './decoded-layers.js';
import { detailsOf } from './details.js';
import { checksOf } from './frame.js';
import { acceptedOf, type Guesses, type LayerCode } from './layer-code.js';
import { LayerReceiver } from './mcs/layer-receiver.js';
import { demapped, feedbackGain } from './packets.js';

type Received = { readonly header: Header; readonly payload: Observation };

export function decoded(run: FrameBatch<SoftMetrics>, code: LayerCode, users: readonly User[]): FrameBatch<Guesses> {
  return mapFrames(run, (metrics, index) => code.decode(metrics, checksOf(run.transfer, index), users));
}

/**
 * The HARQ receiver of users and decoding relays: it adds each copy of a frame to the earlier ones, and tries again.
 * With `once`, later copies of a decoded frame are ignored. A live relay gives such a frame out again, since a user lacks them.
 */
export class FrameReceiver {
  /** Made when the first burst of format version 2 comes. */
  private withMcs: LayerReceiver | undefined;
  private readonly kept: DecodedLayers | undefined;

  constructor(
    private readonly users: readonly User[],
    private readonly code: LayerCode,
    private readonly buffer: SoftBuffer,
    private readonly once: boolean = true,
  ) {
    this.kept = once ? undefined : new DecodedLayers();
  }

  /** A frame that several of these bursts hold is decoded once, with the last. */
  decode(bursts: readonly Received[]): FrameBatch<Guesses>[] {
    const runs = scratch(() => this.firstTries(bursts)).map((plain) => {
      const equalised = bursts.reduce((soFar, burst) => this.withFeedback(soFar, burst), plain);
      const guesses = this.withKept(this.withMcs?.retry(equalised) ?? equalised);
      this.release(guesses);
      return guesses;
    });
    if (!bursts.some(({ header }) => header.extension)) return runs;
    this.withMcs ??= new LayerReceiver(this.users, this.buffer, this.once, this.kept);
    return [...runs, ...this.withMcs.decode(bursts)];
  }

  /** Runs inside `scratch`, so its soft metrics are in kernel memory. Only failed frames are copied to the HARQ soft buffer. */
  private firstTries(bursts: readonly Received[]): FrameBatch<Guesses>[] {
    const sums: FrameBatch<SoftMetrics>[] = [];
    for (const burst of bursts) {
      const run = demapped(burst, this.code.symbols);
      if (run) sums.push(this.combined(run));
    }
    return sums.map((run, k) => {
      const later = sums.slice(k + 1).filter(({ transfer }) => transferKey(transfer) === transferKey(run.transfer));
      const comesAgain = (index: number): boolean =>
        later.some(({ frames }) => frames.some((frame) => frame.index === index));
      const last = withFrames(
        run,
        run.frames.filter(({ index }) => !comesAgain(index)),
      );
      const guesses = decoded(last, this.code, this.users);
      for (const [at, { index, content }] of last.frames.entries()) {
        this.buffer.clear(run.transfer, index);
        if (!this.isDone(run, guesses.frames[at])) this.buffer.add(run.transfer, { index, content: content.slice() });
      }
      return guesses;
    });
  }

  /** Tries a refinement layer that failed again, if `burst` brought it over many paths and its base layer decodes. */
  private withFeedback(run: FrameBatch<Guesses>, { header, payload }: Received): FrameBatch<Guesses> {
    const { code, buffer, users } = this;
    const details = payload.isi && code.separable ? detailsOf(header, code.symbols) : undefined;
    if (details?.transfer.id !== run.transfer.id || !Number.isFinite(details.constellation.ratio)) return run;
    const { baseUser } = details.constellation;
    if (!users.includes(otherUser(baseUser))) return run;
    return mapFrames(run, (guesses, index) => {
      const [from, sum] = [(index - details.firstFrame) * code.symbols, buffer.get(run.transfer, index)];
      if (guesses[otherUser(baseUser) - 1]?.ok || !sum || from < 0 || from >= payload.gains.length) return guesses;
      const seeds = checksOf(run.transfer, index);
      const base = acceptedOf(users.includes(baseUser) ? guesses : code.decode(sum, seeds, [baseUser]));
      const bits = code.encode(base, details.secondParity)[baseUser - 1];
      const content = bits && feedbackGain(partOf(payload, from, from + code.symbols), details, bits);
      const [better] = content ? buffer.add(run.transfer, { index, content }) : [];
      return better ? code.decode(better.content, seeds, users) : guesses;
    });
  }

  private withKept(run: FrameBatch<Guesses>): FrameBatch<Guesses> {
    const { kept } = this;
    if (!kept) return run;
    return mapFrames(run, (guesses, index) =>
      perUser((user) => kept.best(run.transfer, user, index, guesses[user - 1])),
    );
  }

  /** Whether a burst has this user's layer. */
  private carries({ heardAs }: FrameBatch<unknown>, user: User): boolean {
    return heardAs?.ratio !== Number.POSITIVE_INFINITY || heardAs.baseUser === user;
  }

  /** QPSK for another user helps SIC on a frame that is waiting. By itself it would wait for ever. */
  private combined(run: FrameBatch<SoftMetrics>): FrameBatch<SoftMetrics> {
    const wanted = this.users.some((user) => this.carries(run, user));
    const sums: Frame<SoftMetrics>[] = [];
    for (const frame of run.frames)
      if (wanted || this.buffer.has(run.transfer, frame.index)) sums.push(...this.buffer.add(run.transfer, frame));
    return withFrames(run, sums);
  }

  private isDone(run: FrameBatch<unknown>, { index, content }: Frame<Guesses>): boolean {
    const needless = (user: User): boolean =>
      index >= framesFor(run.transfer, user) || (!this.once && !this.carries(run, user));
    return content.some((guess) => guess?.ok) && this.users.every((user) => content[user - 1]?.ok || needless(user));
  }

  private release(run: FrameBatch<Guesses>): void {
    for (const frame of run.frames) {
      if (!this.isDone(run, frame)) continue;
      if (this.once) this.buffer.settle(run.transfer, frame.index);
      else this.buffer.clear(run.transfer, frame.index);
    }
  }
}
