// Runs one of a protocol's nodes on real bursts, in a testbed or a replay.

import type { FrameBatch, Layers } from '../mac/frame-batch.js';
import type { SoftStore } from '../modem/combining.js';
import { nodeOf } from '../waveform/senders.js';
import type { Acknowledged, AirProtocol, FailedFrame, Lateness, OutgoingPacket, SlotHeader } from './link-format.js';
import type { Carried } from './medium.js';
import { fixedSlots, type Reception, type Round, type SchemeNode, type Slot, transmissionsOf } from './protocol.js';

/** The frames that one round brought, for each flow. */
export interface Decoded {
  readonly round: number;
  readonly runs: readonly (readonly FrameBatch<Uint8Array>[])[];
  /** The ACKs that came with them. */
  readonly acknowledged: readonly Acknowledged[];
  /** Those of a flow that fail their CRC. */
  failed(flow: number): FailedFrame[];
}

/** A block of data lasts for the protocol's `rounds`. */
export function blockOf({ rounds = 1 }: AirProtocol, round: number): number {
  return Math.floor(round / rounds);
}

/** Keeps the entries for `number` and its neighbours. */
function keepNear(entries: Map<number, unknown>, number: number): void {
  for (const other of entries.keys()) if (Math.abs(other - number) > 1) entries.delete(other);
}

export class NodeHost {
  private readonly node: SchemeNode<unknown>;
  /** By round and slot. */
  private readonly received = new Map<number, Reception[]>();
  /** By block. */
  private readonly data = new Map<number, { content: unknown; busy: boolean }>();
  /** The round that waits to be decoded, and its slots that have ended. */
  private open: { round: number; ended: Set<number> } | undefined;

  constructor(
    readonly protocol: AirProtocol,
    private readonly name: string,
    softStore: () => SoftStore,
    private readonly slotsOf: (round: number) => readonly Slot[] = (round) => fixedSlots(protocol, round),
  ) {
    this.node = protocol.node(name, softStore);
  }

  hasData(round: number): boolean {
    return this.data.has(this.blockOf(round));
  }

  load(
    round: number,
    frames: ReadonlyMap<number, readonly FrameBatch<Layers>[]>,
    arrived?: readonly Acknowledged[],
  ): void {
    const block = this.blockOf(round);
    const busy = [...frames.values()].some((runs) => runs.length > 0);
    keepNear(this.data.set(block, { content: this.protocol.format.pack(frames, block, arrived), busy }), block);
  }

  /** `late` is sent too, if the format has room for it. */
  transmit(round: number, slot: number, late?: readonly Lateness[]): OutgoingPacket[] {
    const view = this.view(round);
    const busy = this.data.get(this.blockOf(round))?.busy ?? false;
    const transmissions = transmissionsOf(this.node.transmit?.(slot, view));
    return this.protocol.format.packets(transmissions, { node: this.name, round, slot, slots: view.slots, busy, late });
  }

  /** A round is decoded at the end of its last slot, or once another has begun. */
  receive(
    burst: Carried & { slips?: readonly { payloadSymbol: number }[] },
    slotHeader: SlotHeader,
    round: number,
  ): Decoded[] {
    const { header, mixture, snrDb, slips } = burst;
    // What follows a long drop may be a later burst, whose pilots are the same.
    const trusted = this.protocol.format.framesAreAnonymous ? slips?.[0].payloadSymbol : undefined;
    const payload =
      trusted === undefined ? burst.payload : { ...burst.payload, gains: burst.payload.gains.slice().fill(0, trusted) };
    const { slot, note, remainingSymbols, endsRound } = slotHeader;
    const repeats = this.open?.round === round && this.open.ended.has(slot);
    const earlier = repeats || this.open?.round !== round ? this.flush() : [];
    const receptions = (!repeats && this.received.get(round)) || [];
    const from = nodeOf(header.sender, this.protocol.nodes) ?? '';
    receptions[slot] = { slot, from, header, payload, mixture, note, snrDb };
    keepNear(this.received.set(round, receptions), round);
    this.node.receive?.(receptions[slot], this.view(round, endsRound ? slot : undefined));

    this.open ??= { round, ended: new Set() };
    if (!this.protocol.format.numbersRounds) return this.flush();
    return remainingSymbols > 0 ? earlier : [...earlier, ...this.endSlot(round, slot)];
  }

  endSlot(round: number, slot: number): Decoded[] {
    if (this.open?.round !== round) return [];
    this.open.ended.add(slot);
    return this.slotsOf(round).some(({ senders }, k) => k > slot && senders.length > 0) ? [] : this.flush();
  }

  /** Decodes the round that is open, unless that is `current`. */
  flush(current?: number): Decoded[] {
    const round = this.open?.round;
    if (round === current) return [];
    this.open = undefined;
    const guess = round === undefined ? undefined : this.node.decode?.(this.view(round));
    if (round === undefined || !guess) return [];
    this.received.delete(round);
    const { flows, format } = this.protocol;
    const runs = flows.map(({ to }, flow) => (to === this.name ? format.unpack(guess, flow, this.blockOf(round)) : []));
    const acknowledged = flows.flatMap(
      ({ to }, flow) => (to === this.name && format.acknowledged?.(guess, flow, this.blockOf(round))) || [],
    );
    return [{ round, runs, acknowledged, failed: (flow) => format.failed?.(guess, flow, this.blockOf(round)) ?? [] }];
  }

  private blockOf(round: number): number {
    return blockOf(this.protocol, round);
  }

  private view(number: number, lastSlot: number = Number.POSITIVE_INFINITY): Round<unknown> {
    const block = this.blockOf(number);
    return {
      number,
      attempt: number % (this.protocol.rounds ?? 1),
      slots: this.slotsOf(number).map((slot, k) => (k > lastSlot ? { ...slot, senders: [] } : slot)),
      data: this.data.get(block)?.content ?? this.protocol.format.pack(new Map(), block),
      received: (slot) => this.received.get(number)?.[slot],
    };
  }
}
