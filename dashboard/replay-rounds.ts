// Makes rounds of what one user hears in a replay, where no source can say what it sent.

import { pipe } from 'rxjs';
import { deframer } from '../blocks/deframer.js';
import { collect } from '../blocks/through.js';
import { frameDecoder } from '../flowgraphs/receiver.js';
import type { Contents } from '../src/downlink/contents.js';
import { contentsOf } from '../src/downlink/contents.js';
import { framesFor, sduOf } from '../src/downlink/transfer.js';
import type { Sdu, SduFrames } from '../src/mac/sdu.js';
import { FRAME_BYTES } from '../src/mac/sdu.js';
import { DirectOnly } from '../src/scheme/direct-only.js';
import type { BurstHeader, MacProtocol } from '../src/scheme/mac-protocol.js';
import { blockOf } from '../src/scheme/mac-protocol.js';
import type { ReceivedBurst } from '../src/waveform/received-burst.js';
import { frameEventOf } from '../testbed/control/activity-log.js';
import type { SlotReading } from '../testbed/control/readings.js';
import { FRAME_EVENTS } from '../testbed/control/readings.js';
import type { Board } from './board.js';
import type { FrameLedger } from './frame-ledger.js';
import { flowLayouts } from './frame-ledger.js';

/** The bursts of `tx` have no round numbers, so they are grouped into rounds of at least this many seconds. */
const SHORTEST_SECONDS = 0.2;
/** A longer jump in the frames' numbers is taken for a gap in the recording, and not for lost frames. */
const LONGEST_GAP = 10_000;

type Listed = { readonly sdu: Sdu; readonly frames: readonly { readonly index: number }[] };

/**
 * A frame counts as sent if a header lists it, if it is decoded, or if a later frame of its transfer is. So frames whose
 * bursts were never found count as lost too.
 */
export class ReplayRounds {
  private ledger: FrameLedger;
  private protocol: MacProtocol | undefined;
  private directOnly: DirectOnly | undefined;
  private open:
    | { number: number; start: number; end: number; slots: Map<string, SlotReading>; keys: Set<string> }
    | undefined;
  private isSlotOver = true;
  /** What has arrived: of the file that was heard last, or of all of a stream's segments. */
  private received = { transferId: -1, bytes: 0 };
  /** For each capture: its latest block, and what is added to its numbers since its sender has started again. */
  private readonly numbering = new Map<number, { block: number; offset: number }>();
  /** The highest frame number so far, in the latest transfer. */
  private highest = { transferId: -1, index: -1 };

  constructor(
    private readonly user: number,
    private readonly board: Board,
    private readonly wantedTransfer: number | undefined,
  ) {
    board.history.begin([
      { user, from: 'bs', to: `user${user}`, hasRelay: false, frameBytes: FRAME_BYTES, delayRounds: 0 },
    ]);
    [this.ledger] = board.history.ledgers;
  }

  /** It lasts from `start` to `end`, in seconds. `header` is the MAC's, if the burst is a testbed's. */
  noteBurst(
    burst: ReceivedBurst,
    capture: number,
    start: number,
    end: number,
    protocol?: MacProtocol,
    header?: BurstHeader,
  ): void {
    const contents = contentsOf(burst.header);
    if (!header && !contents) return;
    if (protocol && protocol !== this.protocol) this.follow(protocol);
    const { user, open } = this;
    const sender = this.board.nameOf(burst.header.sender);
    const isDirect = sender === this.ledger.flow.from;
    const mayEnd = open && this.isSlotOver && (isDirect || !open.slots.has(this.ledger.flow.from));
    const number =
      header && protocol
        ? this.numberOf(capture, blockOf(protocol, header.round))
        : (open?.number ?? 0) + Number(Boolean(mayEnd && start - open.start >= SHORTEST_SECONDS));
    // Several captures may not be in step, so a round never goes back.
    // The time of rounds that were missed goes to the next one, as their lost frames do.
    const boundary = open && number > open.number + 1 ? open.end : start;
    if (open && number > open.number) this.close(boundary);
    this.open ??= { number, start: boundary, end, slots: new Map(), keys: new Set() };
    this.open.end = Math.max(this.open.end, end);
    this.isSlotOver = (header ?? contents)?.remainingSymbols === 0;

    const { ratio = 0, baseUser = 0, layers, power = 0 } = contents ?? {};
    if (burst.header.payloadSymbols > 0 && !burst.mixture)
      this.open.slots.set(sender, { senders: [sender], ratio, baseUser, layers, energyShare: Math.min(1, power / 2) });
    if (header) {
      const listed = (header.parts ?? [header]).flatMap((part) => part?.frames ?? []);
      for (const frame of listed) if (frame.flow === user - 1) this.noteSent({ sdu: frame.sdu, frames: [frame] });
      this.directOnly?.receive(burst, header);
    } else if (contents) this.noteBurstOfTx(burst, contents, isDirect);
  }

  /** From the receiver's own decoder. */
  noteFrames(decoded: SduFrames): void {
    const { open, user, ledger } = this;
    if (!open) return;
    const event = frameEventOf(FRAME_EVENTS.arrived, user, open.number, decoded);
    const { frameBytes } = ledger.flow;
    const fresh = new Set(event.indices.filter((index) => !ledger.hasArrived(event, index)));
    const { id, length, segment } = decoded.sdu;
    if (!segment && id !== this.received.transferId) this.received = { transferId: id, bytes: 0 };
    for (const index of fresh) this.received.bytes += Math.max(0, Math.min(frameBytes, length - index * frameBytes));
    this.noteSent({ sdu: decoded.sdu, frames: [...fresh].map((index) => ({ index })) });
    ledger.note(event);
    const { bytes } = this.received;
    this.board.progress.set(user, { user, bytes, total: segment ? 0 : length, seconds: open.end, state: '' });
  }

  close(time: number = this.open?.end ?? 0): void {
    const { open, user, ledger, board } = this;
    if (!open) return;
    for (const frames of this.directOnly?.take()[user - 1] ?? [])
      ledger.note(frameEventOf(FRAME_EVENTS.arrivedDirectly, user, open.number, frames));
    const slots = [...open.slots.values()];
    board.noteRound({ number: open.number, time, seconds: time - open.start, planned: false, slots });
    board.history.finish(false, open.number - ledger.flow.delayRounds);
    this.open = undefined;
  }

  private numberOf(capture: number, block: number): number {
    const last = this.numbering.get(capture) ?? { block, offset: 0 };
    const offset = block < last.block ? (this.open?.number ?? 0) + 1 - block : last.offset;
    this.numbering.set(capture, { block, offset });
    return block + offset;
  }

  private follow(protocol: MacProtocol): void {
    const flow = flowLayouts(protocol)[this.user - 1];
    this.protocol = protocol;
    // Its rounds are blocks here.
    this.ledger.flow = { ...flow, delayRounds: protocol.flows[this.user - 1].delayRounds ?? 0 };
    this.directOnly = flow.hasRelay ? new DirectOnly(protocol, flow.to) : undefined;
  }

  private noteBurstOfTx(burst: ReceivedBurst, contents: Contents, isDirect: boolean): void {
    const { ledger, open } = this;
    const user = this.user === 2 ? 2 : 1;
    for (const { transfer, index } of contents.frames[user - 1])
      if (index < framesFor(transfer, user)) this.noteSent({ sdu: sduOf(transfer, user), frames: [{ index }] });
    if (!isDirect) ledger.flow = { ...ledger.flow, hasRelay: true };
    else
      for (const { transfer, frames } of collect([burst], pipe(frameDecoder([user]), deframer(user))))
        ledger.note(
          frameEventOf(FRAME_EVENTS.arrivedDirectly, user, open?.number ?? 0, { sdu: sduOf(transfer, user), frames }),
        );
  }

  /** Each frame counts once in a round, however many copies of it come. */
  private noteSent({ sdu, frames }: Listed): void {
    const { open, user, ledger } = this;
    if (!open || sdu.id !== (this.wantedTransfer ?? sdu.id)) return;
    for (const { index } of frames) {
      if (this.highest.transferId !== sdu.id) this.highest = { transferId: sdu.id, index: index - 1 };
      const isRepeat = index <= this.highest.index;
      const first = isRepeat || index - this.highest.index > LONGEST_GAP ? index : this.highest.index + 1;
      const indices = Array.from({ length: index + 1 - first }, (_, k) => first + k);
      this.highest.index = Math.max(this.highest.index, index);
      const event = {
        ...frameEventOf(FRAME_EVENTS.sent, user, open.number, { sdu, frames: [] }),
        indices,
        repeats: Number(isRepeat),
      };
      // A frame that comes out of order has been counted already, and is still awaited.
      if (
        open.keys.has(`${sdu.id} ${index}`) ||
        (isRepeat && ledger.flow.delayRounds > 0 && ledger.isAwaited(event, index))
      )
        continue;
      for (const each of indices) open.keys.add(`${sdu.id} ${each}`);
      ledger.note(event);
    }
  }
}
