import type { FrameBatch } from '../src/mac/frame-batch.js';
import type { AirProtocol } from '../src/scheme/link-format.js';
import { blockOf } from '../src/scheme/node-host.js';
import { WithoutRelay } from '../src/scheme/without-relay.js';
import type { ReceivedBurst } from '../src/waveform/received-burst.js';
import { nodeOf } from '../src/waveform/senders.js';
import type { RoundReading } from '../testbed/control/readings.js';

const keysOf = ({ transfer, frames }: FrameBatch<Uint8Array>): string[] =>
  frames.map(({ index }) => `${transfer.id} ${index}`);

/** As `RoundCounter`, for a format that numbers its rounds. A block in which the source is busy counts as full. */
export class SlottedCounter {
  private readonly withoutRelay: WithoutRelay;
  private readonly decoded = new Set<string>();
  private open: { block: number; start: number; end: number; busy: boolean } | undefined;

  constructor(
    private readonly protocol: AirProtocol,
    private readonly user: number,
    private readonly onRound: (round: RoundReading) => void,
  ) {
    this.withoutRelay = new WithoutRelay(protocol, protocol.flows[user - 1].to);
  }

  /** It lasts from `start` to `end`, in seconds. */
  noteBurst(burst: ReceivedBurst, start: number, end: number): void {
    const { protocol, user } = this;
    const slotHeader = protocol.format.read(burst.header);
    if (slotHeader?.round === undefined) return;
    const block = blockOf(protocol, slotHeader.round);
    if (block !== this.open?.block) this.flush(start);
    this.open ??= { block, start, end, busy: false };
    this.open.end = end;
    this.open.busy ||= slotHeader.busy && nodeOf(burst.header.sender, protocol.nodes) === protocol.flows[user - 1].from;
    this.withoutRelay.receive(burst, slotHeader, slotHeader.round);
  }

  noteRun(run: FrameBatch<Uint8Array>): void {
    for (const key of keysOf(run)) this.decoded.add(key);
  }

  flush(time: number = this.open?.end ?? 0): void {
    const { protocol, user, decoded, open } = this;
    if (!open) return;
    const unhelped = new Set(this.withoutRelay.take()[user - 1].flatMap(keysOf)).size;
    const sent = Math.max(decoded.size, open.busy ? protocol.format.capacity(user - 1) : 0);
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
