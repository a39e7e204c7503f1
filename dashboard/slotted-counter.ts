import type { SduFrames } from '../src/mac/sdu.js';
import { DirectOnly } from '../src/scheme/direct-only.js';
import type { MacProtocol } from '../src/scheme/mac-protocol.js';
import { blockOf, readBurst } from '../src/scheme/mac-protocol.js';
import type { ReceivedBurst } from '../src/waveform/received-burst.js';
import { nodeOf } from '../src/waveform/senders.js';
import type { RoundReading } from '../testbed/control/readings.js';

const keysOf = ({ sdu, frames }: SduFrames): string[] => frames.map(({ index }) => `${sdu.id} ${index}`);

/** As `RoundCounter`, for any other scheme than the downlink. A block of bits in which the source is busy counts as full. */
export class SlottedCounter {
  private readonly directOnly: DirectOnly;
  private readonly decoded = new Set<string>();
  private open: { block: number; start: number; end: number; sent: number } | undefined;

  constructor(
    private readonly protocol: MacProtocol,
    private readonly user: number,
    private readonly onRound: (round: RoundReading) => void,
  ) {
    this.directOnly = new DirectOnly(protocol, protocol.flows[user - 1].to);
  }

  /** It lasts from `start` to `end`, in seconds. */
  noteBurst(burst: ReceivedBurst, start: number, end: number): void {
    const { protocol, user } = this;
    const slotHeader = readBurst(protocol, burst);
    if (!slotHeader) return;
    const block = blockOf(protocol, slotHeader.round);
    if (block !== this.open?.block) this.flush(start);
    this.open ??= { block, start, end, sent: 0 };
    this.open.end = end;
    const isSource = nodeOf(burst.header.sender, protocol.nodes) === protocol.flows[user - 1].from;
    const listed = (slotHeader.parts ?? [slotHeader]).flatMap(
      (part) => part?.frames.filter(({ flow }) => flow === user - 1) ?? [],
    );
    const full = protocol.blocks && slotHeader.busy && isSource ? protocol.capacities[user - 1] : 0;
    this.open.sent = Math.max(this.open.sent, listed.length, full);
    this.directOnly.receive(burst, slotHeader);
  }

  noteFrames(decoded: SduFrames): void {
    for (const key of keysOf(decoded)) this.decoded.add(key);
  }

  flush(time: number = this.open?.end ?? 0): void {
    const { user, decoded, open } = this;
    if (!open) return;
    const unhelped = new Set(this.directOnly.take()[user - 1].flatMap(keysOf)).size;
    const sent = Math.max(decoded.size, open.sent);
    this.onRound({
      time,
      seconds: time - open.start,
      slots: [],
      users: [{ user, sent, decoded: decoded.size, unhelped }],
    });
    decoded.clear();
    this.open = undefined;
  }
}
