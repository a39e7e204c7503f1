// What a destination would decode without any relay: a second copy of its node hears each flow's own source alone. It
// starts afresh with each block, or else with each burst, so no earlier copy of a frame helps it.

import type { FrameBatch } from '../mac/frame-batch.js';
import { nodeOf } from '../waveform/senders.js';
import type { AirProtocol, SlotHeader } from './link-format.js';
import type { Carried } from './medium.js';
import { blockOf, type Decoded, NodeHost } from './node-host.js';
import type { Slot } from './protocol.js';

export class WithoutRelay {
  /** By source. */
  private readonly hosts = new Map<string, { host: NodeHost; block: number; decoded: Decoded[] }>();

  constructor(
    private readonly protocol: AirProtocol,
    private readonly name: string,
    private readonly slotsOf?: (round: number) => readonly Slot[],
  ) {}

  receive(burst: Carried, slotHeader: SlotHeader, round: number): void {
    const { protocol, name, hosts } = this;
    const [source = '', block] = [nodeOf(burst.header.sender, protocol.nodes), blockOf(protocol, round)];
    if (burst.mixture || !protocol.flows.some(({ from, to }) => from === source && to === name)) return;
    const last = hosts.get(source);
    const decoded = last?.decoded ?? [];
    const goesOn = protocol.format.numbersRounds && last?.block === block;
    if (!goesOn) decoded.push(...(last?.host.flush() ?? []));
    const host = goesOn ? last.host : new NodeHost(protocol, name, () => new Map(), this.slotsOf);
    decoded.push(...host.receive(burst, slotHeader, round));
    hosts.set(source, { host, block, decoded });
  }

  /** Each flow's frames since the last call. Any round but `current` is taken to have ended. */
  take(current?: number): FrameBatch<Uint8Array>[][] {
    const bySource = new Map(
      [...this.hosts].map(([source, { host, decoded }]) => [source, [...decoded.splice(0), ...host.flush(current)]]),
    );
    return this.protocol.flows.map(({ from }, flow) => bySource.get(from)?.flatMap(({ runs }) => runs[flow]) ?? []);
  }
}
