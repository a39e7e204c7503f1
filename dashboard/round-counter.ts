import { type OperatorFunction, pipe } from 'rxjs';
import type { ReceivedBurst } from '../blocks/burst-synchroniser.js';
import { deframer } from '../blocks/deframer.js';
import { softDemapper } from '../blocks/soft-demapper.js';
import { collect } from '../blocks/through.js';
import { turboDecoder } from '../blocks/turbo-decoder.js';
import { BASE_STATION } from '../src/burst/header.js';
import { detailsOf } from '../src/hierarchical/details.js';
import { FRAME_SYMBOLS } from '../src/hierarchical/frame.js';
import { timingOf } from '../src/hierarchical/link-format.js';
import type { User } from '../src/modem/constellation.js';
import { FrameSet } from '../src/transport/frame-set.js';
import type { Run } from '../src/transport/run.js';
import { framesFor } from '../src/transport/transfer.js';
import type { RoundReading } from '../testbed/control/readings.js';

const SHORTEST_SECONDS = 0.2;

/** Makes rounds of what one user hears, where there is no base station to ask. */
export class RoundCounter {
  private readonly loneDecoder: OperatorFunction<ReceivedBurst, Run<Uint8Array>>;
  private readonly frames = { heard: new Set<string>(), decoded: new Set<string>(), unhelped: new Set<string>() };
  private slots: RoundReading['slots'][number][] = [];
  /** The frames of the latest transfer that have been decoded. */
  private done = { id: -1, frames: new FrameSet() };
  private startedAt: number | undefined;
  private endedAt = 0;
  private slotIsOver = true;

  constructor(
    private readonly user: User,
    private readonly onRound: (round: RoundReading) => void,
  ) {
    this.loneDecoder = pipe(softDemapper(), turboDecoder([user]), deframer(user));
  }

  /** It lasts from `start` to `end`, in seconds. */
  noteBurst(burst: ReceivedBurst, start: number, end: number): void {
    const details = detailsOf(burst.header);
    if (!details) return;
    const isDirect = burst.header.sender === BASE_STATION;
    const opensRound = this.slotIsOver && (isDirect || !this.slots[0]);
    if (opensRound && start - (this.startedAt ?? start) >= SHORTEST_SECONDS) this.flush(start);
    const { remainingSymbols, power } = timingOf(burst.header);
    this.startedAt ??= start;
    [this.endedAt, this.slotIsOver] = [Math.max(this.endedAt, end), remainingSymbols === 0];
    this.slots[isDirect ? 0 : 1] = { ...details.constellation, energyShare: Math.min(1, power / 2) };
    if (isDirect) for (const run of collect([burst], this.loneDecoder)) this.count(run, this.frames.unhelped);

    const { transfer, firstFrame, constellation } = details;
    if (this.done.id !== transfer.id) this.done = { id: transfer.id, frames: new FrameSet() };
    const last = Math.min(firstFrame + burst.header.payloadSymbols / FRAME_SYMBOLS, framesFor(transfer, this.user));
    const forUser = Number.isFinite(constellation.ratio) || constellation.baseUser === this.user;
    for (let index = firstFrame; forUser && index < last; index++)
      if (!this.done.frames.has(index)) this.frames.heard.add(`${transfer.id} ${index}`);
  }

  /** From the receiver's own decoder. */
  noteRun(run: Run<Uint8Array>): void {
    if (this.startedAt === undefined) return;
    this.count(run, this.frames.decoded);
    for (const { index } of run.frames) this.done.frames.add(index);
  }

  flush(time: number = this.endedAt): void {
    if (this.startedAt === undefined) return;
    const { heard, decoded, unhelped } = this.frames;
    const counts = {
      sent: heard.size,
      decoded: decoded.size,
      unhelped: [...decoded].filter((key) => unhelped.has(key)).length,
    };
    const slots = Array.from(this.slots, (slot) => slot ?? { ratio: 0, baseUser: 0, energyShare: 0 });
    this.onRound({ time, seconds: time - this.startedAt, slots, users: [{ user: this.user, ...counts }] });
    for (const keys of [heard, decoded, unhelped]) keys.clear();
    [this.slots, this.startedAt] = [[], undefined];
  }

  private count({ transfer, frames }: Run<Uint8Array>, keys: Set<string>): void {
    for (const { index } of frames) keys.add(`${transfer.id} ${index}`);
  }
}
