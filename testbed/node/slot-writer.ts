// What a node sends in a slot: the scheme's signals, under the MAC's header.

import { sampleCount } from '../../src/dsp/iq.js';
import type { AirAcks } from '../../src/mac/air-acks.js';
import type { AirAck, SlotHeader } from '../../src/mac/header.js';
import type { NodeHost } from '../../src/scheme/node-host.js';
import type { Packet } from '../../src/waveform/packet.js';
import type { NodeContext } from './context.js';
import type { NodeTiming } from './node-timing.js';
import type { NodeState } from './role.js';

export class SlotWriter {
  /** The last round in which the node heard a burst. */
  private heardRound: number | undefined;
  private heardOfSources = { round: -1, busy: false, paused: false };

  constructor(
    private readonly context: NodeContext,
    private readonly state: NodeState,
    private readonly host: NodeHost,
    private readonly timing: NodeTiming,
    private readonly airAcks: AirAcks,
  ) {}

  write(round: number, slot: number): Packet[] {
    const { testbed, node } = this.context;
    const { schedule } = this.state;
    const takeAcks = (room: number): AirAck[] => this.airAcks.take(round, room);
    this.host.load(round, takeAcks);

    const slots = schedule.slotsOf(round);
    if (!slots[slot].senders.includes(node.name)) return [];
    const { busy, paused } = this.activityIn(round);
    return testbed.protocol.headers.write(this.host.transmit(round, slot), {
      node: node.name,
      round,
      slot,
      slots,
      busy,
      paused,
      takeAcks,
      late: this.timing.commandsFor(round),
      mustSend: this.mustSend(round, slot),
      roomSymbols: schedule.roomAt(schedule.positionOf(round, slot)),
    });
  }

  /** The schedule learns from the node's own headers as it does from those of others. */
  noteSent(round: number, packets: Packet[]): void {
    const [first] = packets;
    if (!first) return;
    const { headers } = this.context.testbed.protocol;
    const header = headers.read({ ...first.header, payloadSymbols: sampleCount(first.payload) }, round);
    if (header) this.state.schedule.noteHeader(header);
    this.state.schedule.lastSent = packets;
  }

  noteHeard({ round, busy, paused, frames }: SlotHeader, senders: readonly string[]): void {
    this.heardRound = round;
    if (busy || paused || frames.length > 0) this.state.idleRounds = 0;
    const isSource = this.context.testbed.protocol.flows.some(({ from }) => senders.includes(from));
    if (!isSource) return;
    const earlier = this.heardOfSources.round === round ? this.heardOfSources : undefined;
    this.heardOfSources = { round, busy: busy || Boolean(earlier?.busy), paused: paused || Boolean(earlier?.paused) };
  }

  /** A node without data of its own repeats what the sources said in this round, for those that cannot hear them. */
  private activityIn(round: number): Pick<SlotHeader, 'busy' | 'paused'> {
    if (this.context.node.feeds.length > 0) return this.state.sources;
    return this.heardOfSources.round === round ? this.heardOfSources : { busy: false, paused: false };
  }

  /** Whether to send a header even if the scheme is silent. Nodes that wait for this slot can then go on at once. */
  private mustSend(round: number, slot: number): boolean {
    const { testbed, node } = this.context;
    const { poller, schemeSlots } = testbed.protocol;
    if (testbed.access === 'polled' && !testbed.nodes.some(({ name, listens }) => name === poller && listens))
      return false;
    return (
      node.name === poller ||
      node.feeds.length > 0 ||
      this.heardRound === round ||
      (slot >= schemeSlots && poller !== undefined)
    );
  }
}
