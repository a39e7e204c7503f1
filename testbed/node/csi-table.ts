// What the base station knows of the links, and the plan that follows from it.
import { BASE_STATION } from '../../src/burst/header.js';
import { fromDb, toDb } from '../../src/dsp/decibels.js';
import { levelFor } from '../../src/hierarchical/timetable.js';
import { perUser, type User } from '../../src/modem/constellation.js';
import { EXTRAS } from '../../src/schemes/downlink/extras.js';
import type { Cooperation, Plan, Situation } from '../../src/schemes/downlink/planning/channel-state.js';
import { expectedLosses } from '../../src/schemes/downlink/planning/coded-planner.js';
import { planFor } from '../../src/schemes/downlink/planning/planners.js';
import type { Steering } from '../control/monitor.js';
import type { Report } from '../control/protocol.js';
import { type DownlinkTestbed, helperOf } from '../settings.js';

/** A burst that went unheard was weaker than about this. */
const UNHEARD_SNR = 0.2;
/** After this many rounds without a turn of the helper's, its links are unknown again. */
const STALE_ROUNDS = 4;
/** A helper's turn more than doubles a round's length, so it is left out if the users lose less than this without it. */
const BEARABLE_LOSS = 0.3;
/** The links are taken to have faded by this much since they were reported, when judging that. */
const FADE_MARGIN = fromDb(-1);

export class LinkBook {
  /** Es/N0 at the usual level, by `sender-receiver`, and the round in which that was learnt. */
  private readonly links = new Map<string, { snr: number; round: number }>();
  private readonly helper: string | undefined;
  private round = 0;
  private helperSpoke = false;

  constructor(private readonly testbed: DownlinkTestbed) {
    this.helper = helperOf(testbed);
  }

  get snrsDb(): Record<string, number> {
    return Object.fromEntries([...this.links].map(([name, { snr }]) => [name, Number(toDb(snr).toFixed(1))]));
  }

  note(node: string, { links, forwarded }: Report): void {
    this.helperSpoke ||= forwarded && node === this.helper;
    for (const { sender, snrDb } of links) {
      this.links.set(`${sender === BASE_STATION ? 'bs' : this.helper}-${node}`, {
        snr: fromDb(snrDb),
        round: this.round,
      });
    }
  }

  /** Silence is a report too: a node that is connected, and said nothing of a turn, did not hear it. */
  endRound(plan: Plan, isConnected: (node: string) => boolean): void {
    const senders = ['bs', ...(this.helperSpoke && plan[1] ? [this.helper] : [])];
    senders.forEach((sender, slot) => {
      for (const { name } of this.testbed.nodes.filter(
        ({ name }) => name !== 'bs' && name !== sender && isConnected(name),
      )) {
        const known = this.links.get(`${sender}-${name}`);
        const snr = Math.min(known?.snr ?? Number.POSITIVE_INFINITY, UNHEARD_SNR / levelFor(plan[slot].energyShare));
        if (known?.round !== this.round) this.links.set(`${sender}-${name}`, { snr, round: this.round });
      }
    });
    this.helperSpoke = false;
    this.round++;
  }

  /** For the users who still lack something. Undefined if a link that matters is unknown, and the fixed plan must measure it. */
  plan(wanting: readonly User[], { cooperation, planner }: Steering): Plan | undefined {
    if (planner === 'fixed') return undefined;
    const planned = (situation: Situation): Plan =>
      planFor(situation, { plan: planner, code: 'turbo', combiner: 'optimal', extras: EXTRAS });

    const alone = this.situation('direct', wanting);
    if (!alone) return undefined;
    const direct = planned(alone);
    const losses = expectedLosses({ ...alone, snr: alone.snr * FADE_MARGIN }, direct, EXTRAS);
    if (cooperation === 'direct' || wanting.every((user) => losses[user - 1] < BEARABLE_LOSS)) return direct;
    const helped = this.situation(cooperation, wanting);
    return helped && planned(helped);
  }

  private situation(cooperation: Cooperation, wanting: readonly User[]): Situation | undefined {
    const gain = (sender: string | undefined, receiver: string | undefined): number => {
      const known = this.links.get(`${sender}-${receiver}`);
      return known && this.round - known.round <= (sender === 'bs' ? 1 : STALE_ROUNDS) ? known.snr : Number.NaN;
    };
    // To the coded planner, a user who wants nothing is one out of reach, and so gets no energy.
    const toUsers = (sender: string | undefined) =>
      perUser((user) => {
        const host = this.testbed.nodes.find(({ users }) => users.includes(user))?.name;
        return wanting.includes(user) && host !== sender ? gain(sender, host) : 0;
      });
    const helped = cooperation !== 'direct';
    const gains = {
      direct: toUsers('bs'),
      toHelper: helped ? gain('bs', this.helper) : 0,
      fromHelper: helped ? toUsers(this.helper) : perUser(() => 0),
    };
    // An even share of the energy is the usual level, at which the gains were measured.
    return Object.values(gains).flat().some(Number.isNaN)
      ? undefined
      : { cooperation, combiner: 'optimal', snr: 2, ...gains };
  }
}
