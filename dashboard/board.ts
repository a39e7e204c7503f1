import type { Protocol, Steering } from '../src/scheme/protocol.js';
import { senderName } from '../src/waveform/senders.js';
import type { Monitor } from '../testbed/control/monitor.js';
import type { Down } from '../testbed/control/protocol.js';
import type { Reading, RoundReading } from '../testbed/control/readings.js';
import type { AirMap } from './air-map.js';
import { type LinkView, MAX_ROUNDS, type Order, type View } from './messages.js';

/** A link is fresh until both of these have passed in silence. */
const STALE = { ms: 1500, rounds: 2 };
const MAX_SENDER = 255;

interface Layout {
  readonly title: string;
  readonly nodes: readonly {
    readonly name: string;
    readonly sender?: number;
    readonly sends: boolean;
    readonly listens: boolean;
  }[];
  /** As the file has it, where it can be changed. */
  readonly steering?: Protocol['steering'];
  readonly air?: AirMap;
  /** Whether the nodes measure even while no page is open. */
  readonly alwaysWatched?: boolean;
}

function optionOf<T extends string>(options: readonly T[], wanted: string): T {
  const option = options.find((each) => each === wanted);
  if (!option) throw new Error('no such option');
  return option;
}

/** All that a dashboard knows, and the way from a page's orders to the nodes. */
export class Board implements Monitor {
  steering: Steering<string>;
  campaign: View['campaign'];
  readonly rounds: RoundReading[] = [];
  private roundsInAll = 0;
  private roundsShown = 0;
  private watched = false;
  private readonly present = new Map<string, (message: Down) => void>();
  private readonly readings = new Map<string, Reading>();
  private readonly links = new Map<string, Omit<LinkView, 'fresh'> & { at: number; round: number }>();

  constructor(private readonly layout: Layout) {
    this.steering = { planner: layout.steering?.planner?.chosen, mode: layout.steering?.mode?.chosen };
  }

  join(node: string, tell: (message: Down) => void): void {
    this.present.set(node, tell);
    if (this.watched) tell({ watch: { on: true } });
  }

  leave(node: string): void {
    this.present.delete(node);
    this.readings.delete(node);
  }

  /** What no view has shown yet is kept, unless this has newer of its kind. */
  noteReading(node: string, { sending, gains, levels, heard: all, combined }: Reading): void {
    const heard = all.filter(({ sender }) => sender <= MAX_SENDER);
    const last = this.readings.get(node);
    const sends = this.layout.nodes.some(({ name, sends }) => name === node && sends);
    this.readings.set(node, {
      sending,
      gains: gains.filter(({ name }) => sends || name !== 'txGain'),
      levels: levels ?? last?.levels,
      heard: [...new Map([...(last?.heard ?? []), ...heard].map((each) => [each.sender, each])).values()],
      combined: combined.length > 0 ? combined : (last?.combined ?? []),
    });
    for (const { sender, snrDb } of heard) {
      const from = this.layout.nodes.find((each) => each.sender === sender)?.name ?? senderName(sender);
      const link = { from, to: node, snrDb, at: performance.now(), round: this.roundsInAll };
      // A full-duplex radio hears itself.
      if (link.from !== node) this.links.set(`${sender} ${node}`, link);
    }
  }

  noteRound(round: RoundReading): void {
    this.roundsInAll++;
    if (this.rounds.push({ ...round, unwatched: !this.watched && !this.layout.alwaysWatched }) > MAX_ROUNDS)
      this.rounds.shift();
  }

  /** Nodes measure only while they are watched. */
  setWatched(on: boolean): void {
    if (on !== this.watched) for (const tell of this.present.values()) tell({ watch: { on } });
    this.watched = on;
  }

  /** Fails on an order that our own page would not give. */
  obey({ planner, mode, node = '', gain, place }: Order): void {
    const { steering, air } = this.layout;
    if (planner) this.steering = { ...this.steering, planner: optionOf(steering?.planner?.options ?? [], planner) };
    if (mode) this.steering = { ...this.steering, mode: optionOf(steering?.mode?.options ?? [], mode) };
    if (gain) this.present.get(node)?.({ gain: { name: gain.name, db: gain.db } });
    if (place) air?.move(node, place);
  }

  /** Measurements and rounds appear in one view only. */
  nextView(ended: boolean): View {
    const { title, nodes, steering, air } = this.layout;
    air?.refresh();
    const view: View = {
      title,
      ended,
      campaign: this.campaign,
      nodes: nodes.map(({ name, listens }) => ({
        ...{ name, listens },
        present: this.present.has(name),
        place: air?.placeOf(name),
        reading: this.readings.get(name),
      })),
      links: [...this.links.values()].map(({ at, round, ...link }) => ({
        ...link,
        fresh: performance.now() - at < STALE.ms || (round > 0 && this.roundsInAll - round < STALE.rounds),
      })),
      rounds: this.rounds.slice(Math.max(0, this.rounds.length - this.roundsInAll + this.roundsShown)),
      planner: steering?.planner && { ...steering.planner, chosen: this.steering.planner ?? '' },
      mode: steering?.mode && { ...steering.mode, chosen: this.steering.mode ?? '' },
    };
    this.roundsShown = this.roundsInAll;
    for (const [name, { sending, gains }] of this.readings)
      this.readings.set(name, { sending, gains, heard: [], combined: [] });
    return view;
  }
}
