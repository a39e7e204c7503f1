// What the server knows of the links, from the nodes' reports.

import type { Csi } from '../../src/channel/model.js';
import { fromDb, toDb } from '../../src/dsp/decibels.js';
import { statedPower } from '../../src/mac/slot-timing.js';
import type { Slot } from '../../src/scheme/protocol.js';
import type { Report } from '../control/protocol.js';
import type { Testbed } from '../settings.js';

/** A burst that was not found was weaker than about this. */
const UNHEARD_SNR = 0.2;
/** After this many rounds without a report, a link is unknown again. The server's own are measured in every round. */
const STALE_ROUNDS = { server: 1, others: 4 };

export class CsiTable implements Csi {
  /** The gains are whole SNRs. */
  readonly snr = 1;
  /** Es/N0 at the usual power, by `sender-receiver`, and the round in which that was learnt. */
  private readonly links = new Map<string, { snr: number; round: number }>();
  private readonly sent = new Set<string>();
  private round = 0;

  constructor(private readonly testbed: Testbed) {}

  get snrsDb(): Record<string, number> {
    return Object.fromEntries([...this.links].map(([name, { snr }]) => [name, Number(toDb(snr).toFixed(1))]));
  }

  readonly gain = (from: string, to: string): number | undefined => {
    const known = this.links.get(`${from}-${to}`);
    const limit = STALE_ROUNDS[from === this.testbed.server ? 'server' : 'others'];
    return known && this.round - known.round <= limit ? known.snr : undefined;
  };

  note(node: string, { links, forwarded }: Omit<Report, 'progress'>): void {
    if (forwarded) this.sent.add(node);
    for (const { sender, snrDb } of links) {
      const from = this.testbed.nodes.find((each) => each.sender === sender);
      if (from) this.links.set(`${from.name}-${node}`, { snr: fromDb(snrDb), round: this.round });
    }
  }

  /** Silence is a report too: a node that is connected, and said nothing of a slot, did not hear it. */
  endRound(slots: readonly Slot[], isConnected: (node: string) => boolean): void {
    const { nodes, server } = this.testbed;
    for (const {
      senders: [from, ...others],
      power = 1,
    } of slots) {
      if (others.length > 0 || (from !== server && !this.sent.has(from))) continue;
      for (const { name, listens } of nodes) {
        const known = this.links.get(`${from}-${name}`);
        if (name === from || !listens || (name !== server && !isConnected(name)) || known?.round === this.round)
          continue;
        const snr = Math.min(known?.snr ?? Number.POSITIVE_INFINITY, UNHEARD_SNR / statedPower(power));
        this.links.set(`${from}-${name}`, { snr, round: this.round });
      }
    }
    this.sent.clear();
    this.round++;
  }
}
