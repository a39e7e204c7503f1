// What the uplink schemes share: users that send in turn to one destination, and the fades between them.
import { DopplerFading } from '../../channel/fading.js';
import { fromDb } from '../../dsp/decibels.js';
import type { Complex } from '../../dsp/iq.js';
import type { Random } from '../../dsp/random.js';
import type { Bits, ChannelModel, Protocol, Round, SchemeNode, Slot } from '../../scheme/protocol.js';
import type { FadeSettings } from './fields.js';

const DESTINATION = 'destination';
/** With fades that are correlated across frames, a trial is this many of them. */
const CORRELATED_FRAMES = 16;

/** A round carries `lanes` independent instances of the scheme, side by side in each burst. Users count from 0. */
interface Uplink {
  readonly users: number;
  /** For each source, which the first users are: its bits in one instance. */
  readonly bits: readonly number[];
  /** How many bits count as one symbol, for the symbol error rate. */
  readonly symbolBits?: number;
  /** A symbol's energy, over that which the scheme's SNR is stated for. */
  readonly energy?: number;
  readonly slots: Protocol['slots'];
  user(index: number): SchemeNode;
  decode(round: Round): Bits;
}

export function slotOf(users: readonly number[], symbols: number): Slot {
  return { senders: users.map((user) => `user${user + 1}`), symbols };
}

/** For each frame, each user's gain to the destination, of unit mean power. */
function drawFades({ doppler, dopplerAcross }: FadeSettings, users: number, random: Random): Complex[][] {
  if (doppler === undefined) return [Array.from({ length: users }, () => random.complexGaussian())];
  const process = (count: number): Complex[] => {
    const gains = new DopplerFading(0, doppler, random).gains(0, count);
    return Array.from({ length: count }, (_, k) => ({ re: gains[2 * k], im: gains[2 * k + 1] }));
  };
  if (dopplerAcross === 'users') return [process(users)];
  const byUser = Array.from({ length: users }, () => process(CORRELATED_FRAMES));
  return byUser[0].map((_, frame) => byUser.map((gains) => gains[frame]));
}

/** Its gains are whole SNRs. The links between users are the same both ways, and ideal ones have no noise. */
function uplinkChannel(settings: FadeSettings, energy: number): ChannelModel {
  const { lambdas = [], partners, partnersAbove } = settings;
  return function* ({ snr, random, nodes }) {
    const stated = typeof partners === 'number' ? fromDb(partners) : undefined;
    const partnerSnr = partnersAbove === undefined ? stated : snr * fromDb(partnersAbove);
    const userOf = (name: string): number => nodes.indexOf(name) - 1;
    for (const fades of drawFades(settings, nodes.length - 1, random)) {
      const gains = fades.map(({ re, im }, user) => {
        const scale = Math.sqrt((snr * energy) / lambdas[user]);
        return { re: scale * re, im: scale * im };
      });
      const between =
        partnerSnr && fades.map((_, i) => Array.from({ length: i }, () => random.exponential() * partnerSnr));
      const gain = (from: string, to: string): number => {
        const [i, j] = [userOf(from), userOf(to)];
        if (to === DESTINATION) return gains[i].re * gains[i].re + gains[i].im * gains[i].im;
        return between ? between[Math.max(i, j)][Math.min(i, j)] : Number.POSITIVE_INFINITY;
      };
      yield { snr: 1, gain, coefficient: (from) => gains[userOf(from)] };
    }
  };
}

export function uplink(
  settings: FadeSettings,
  { users, bits, symbolBits, energy = 1, slots, user, decode }: Uplink,
): Protocol {
  const names = slotOf([...Array(users).keys()], 0).senders;
  return {
    nodes: [DESTINATION, ...names],
    flows: bits.map((each, k) => ({ from: names[k], to: DESTINATION, bits: each * settings.lanes, symbolBits })),
    slots,
    node: (name) => (name === DESTINATION ? { decode } : user(names.indexOf(name))),
    channel: uplinkChannel(settings, energy),
  };
}
