import { contentsOf } from '../src/downlink/contents.js';
import { framesOfUser } from '../src/downlink/frame.js';
import { FrameReceiver } from '../src/downlink/frame-receiver.js';
import { acceptedOf } from '../src/downlink/layer-code.js';
import { LayeredTurboCode } from '../src/downlink/layered-turbo-code.js';
import { timingOf } from '../src/downlink/link-format.js';
import { type FrameBatch, mapFrames } from '../src/mac/frame-batch.js';
import { FrameSet } from '../src/mac/frame-set.js';
import { SoftBuffer } from '../src/mac/soft-buffer.js';
import { framesFor } from '../src/mac/transfer.js';
import type { User } from '../src/modem/hierarchy.js';
import type { ReceivedBurst } from '../src/waveform/received-burst.js';
import { BASE_STATION } from '../src/waveform/senders.js';
import type { RoundReading, SlotReading } from '../testbed/control/readings.js';

const SHORTEST_SECONDS = 0.2;

/** Makes rounds of what one user hears, where there is no base station to ask. */
export class RoundCounter {
  private readonly code = new LayeredTurboCode();
  private readonly frames = { heard: new Set<string>(), decoded: new Set<string>(), unhelped: new Set<string>() };
  private slots: SlotReading[] = [];
  private retransmitted = 0;
  /** The frames of the latest transfer that have been decoded, and those that the base station has sent. */
  private done = { id: -1, frames: new FrameSet(), sent: new FrameSet() };
  private startedAt: number | undefined;
  private endedAt = 0;
  private slotIsOver = true;

  constructor(
    private readonly user: User,
    private readonly onRound: (round: RoundReading) => void,
  ) {}

  /** It lasts from `start` to `end`, in seconds. */
  noteBurst(burst: ReceivedBurst, start: number, end: number): void {
    const contents = contentsOf(burst.header);
    if (!contents) return;
    const { transfer, frames, ...allocation } = contents;
    const isDirect = burst.header.sender === BASE_STATION;
    const opensRound = this.slotIsOver && (isDirect || !this.slots[0]);
    if (opensRound && start - (this.startedAt ?? start) >= SHORTEST_SECONDS) this.flush(start);
    const { remainingSymbols, power } = timingOf(burst.header);
    this.startedAt ??= start;
    [this.endedAt, this.slotIsOver] = [Math.max(this.endedAt, end), remainingSymbols === 0];
    this.slots[isDirect ? 0 : 1] = { ...allocation, energyShare: Math.min(1, power / 2) };
    for (const run of isDirect ? new FrameReceiver([this.user], this.code, new SoftBuffer()).decode([burst]) : [])
      this.count(framesOfUser(mapFrames(run, acceptedOf), this.user), this.frames.unhelped);

    if (this.done.id !== transfer.id) this.done = { id: transfer.id, frames: new FrameSet(), sent: new FrameSet() };
    for (const index of frames[this.user - 1].filter((each) => each < framesFor(transfer, this.user))) {
      if (!this.done.frames.has(index)) this.frames.heard.add(`${transfer.id} ${index}`);
      if (isDirect && !this.done.sent.add(index)) this.retransmitted++;
    }
  }

  /** From the receiver's own decoder. */
  noteRun(run: FrameBatch<Uint8Array>): void {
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
      retransmitted: this.retransmitted,
      unhelped: [...decoded].filter((key) => unhelped.has(key)).length,
    };
    const slots = Array.from(this.slots, (slot) => slot ?? { ratio: 0, baseUser: 0, energyShare: 0 });
    this.onRound({ time, seconds: time - this.startedAt, slots, users: [{ user: this.user, ...counts }] });
    for (const keys of [heard, decoded, unhelped]) keys.clear();
    [this.slots, this.startedAt, this.retransmitted] = [[], undefined, 0];
  }

  private count({ transfer, frames }: FrameBatch<Uint8Array>, keys: Set<string>): void {
    for (const { index } of frames) keys.add(`${transfer.id} ${index}`);
  }
}
