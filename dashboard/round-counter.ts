import { pipe } from 'rxjs';
import { deframer } from '../blocks/deframer.js';
import { collect } from '../blocks/through.js';
import { frameDecoder } from '../flowgraphs/receiver.js';
import { contentsOf } from '../src/downlink/contents.js';
import { framesFor, sduOf } from '../src/downlink/transfer.js';
import { FrameSet } from '../src/mac/frame-set.js';
import type { SduFrames } from '../src/mac/sdu.js';
import type { User } from '../src/modem/hierarchy.js';
import type { ReceivedBurst } from '../src/waveform/received-burst.js';
import { BASE_STATION } from '../src/waveform/senders.js';
import type { RoundReading, SlotReading } from '../testbed/control/readings.js';

const SHORTEST_SECONDS = 0.2;

/** Makes rounds of what one user hears, where there is no base station to ask. */
export class RoundCounter {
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
    const { frames, ratio, baseUser, layers, remainingSymbols, power } = contents;
    const isDirect = burst.header.sender === BASE_STATION;
    const opensRound = this.slotIsOver && (isDirect || !this.slots[0]);
    if (opensRound && start - (this.startedAt ?? start) >= SHORTEST_SECONDS) this.flush(start);
    this.startedAt ??= start;
    [this.endedAt, this.slotIsOver] = [Math.max(this.endedAt, end), remainingSymbols === 0];
    this.slots[isDirect ? 0 : 1] = { ratio, baseUser, layers, energyShare: Math.min(1, power / 2) };
    for (const { transfer, frames } of isDirect
      ? collect([burst], pipe(frameDecoder([this.user]), deframer(this.user)))
      : [])
      this.count({ sdu: sduOf(transfer, this.user), frames }, this.frames.unhelped);

    for (const { transfer, index } of frames[this.user - 1]) {
      if (index >= framesFor(transfer, this.user)) continue;
      if (this.done.id !== transfer.id) this.done = { id: transfer.id, frames: new FrameSet(), sent: new FrameSet() };
      if (!this.done.frames.has(index)) this.frames.heard.add(`${transfer.id} ${index}`);
      if (isDirect && !this.done.sent.add(index)) this.retransmitted++;
    }
  }

  /** From the receiver's own decoder. */
  noteFrames(decoded: SduFrames): void {
    if (this.startedAt === undefined) return;
    this.count(decoded, this.frames.decoded);
    for (const { index } of decoded.frames) this.done.frames.add(index);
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

  private count({ sdu, frames }: SduFrames, keys: Set<string>): void {
    for (const { index } of frames) keys.add(`${sdu.id} ${index}`);
  }
}
