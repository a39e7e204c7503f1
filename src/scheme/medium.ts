// How a simulation carries a slot's packets to one listener.
import type { Packet } from '../burst/builder.js';
import { type Complex, sampleCount } from '../dsp/iq.js';
import { newFloats } from '../kernels/runtime.js';
import type { Channel, Csi, Reception } from './protocol.js';

export type Carried = Pick<Reception, 'header' | 'payload' | 'mixture' | 'snrDb'>;

/** Carries packets as ideal symbols or as real bursts. `users` are those whose data ends at the listener, and `ends` are a link's two nodes. */
export interface Medium {
  /** Over one link at this Es/N0, fade included. Nothing, if the burst was not found. */
  carry(packet: Packet, snr: number, users?: readonly number[], ends?: readonly string[]): Carried | undefined;
  /** Packets that overlap. A gain's square is the Es/N0 that its sender would have with all of the power. */
  mix(
    senders: readonly { packet: Packet; gain: Complex; ends?: readonly string[] }[],
    users?: readonly number[],
  ): Carried | undefined;
  /** The Es/N0 that a real receiver would report of a link with this one. */
  measure?(snr: number, ends?: readonly string[]): number;
  /** If it has fades of its own: draws those of the next round. A planner is then told what `measure` gives. */
  drawFades?(): void;
}

export type Sent = { readonly from: string; readonly packet: Packet; readonly power: number };

/** One round's links. */
export interface Links {
  readonly channel: Channel;
  /** What a planner is told. */
  readonly reported: Channel;
  /** Gives a reception with the receiver's own estimates of the gains, where those have errors. */
  estimate?(carried: Carried, sent: readonly Sent[], to: string): Carried;
}

const NEGLIGIBLE_NOISE = 1e-12;

function withoutNoise({ header, payload }: Packet): Carried {
  const payloadSymbols = sampleCount(payload);
  const gains = newFloats(payloadSymbols, 1);
  return {
    header: { payloadSymbols, ...header },
    payload: { symbols: payload, gains, noiseVariance: NEGLIGIBLE_NOISE },
  };
}

/** What one listener gets of one slot. */
export function carry(
  sent: readonly Sent[],
  slot: number,
  to: string,
  { channel, estimate }: Links,
  medium: Medium,
  users: number[],
): Reception[] {
  const receptions: Reception[] = [];
  const add = (from: string, carried: Carried | undefined, estimated?: readonly Sent[]): void => {
    if (!carried) return;
    const { header, payload, mixture, snrDb } = estimated && estimate ? estimate(carried, estimated, to) : carried;
    receptions.push({ slot, from, header, payload, mixture, note: header.details, snrDb });
  };
  if (sent[0]?.packet.header.overlap) {
    const senders = sent.map(({ from, packet, power }) => {
      const { re, im } = channel.coefficient?.(from, to) ?? { re: Math.sqrt(channel.gain(from, to) ?? 0), im: 0 };
      const size = Math.sqrt(channel.snr * power);
      return { packet, gain: { re: size * re, im: size * im }, ends: [from, to] };
    });
    add(sent[0].from, medium.mix(senders, users), sent);
    return receptions;
  }
  for (const each of sent) {
    const { from, packet, power } = each;
    const gain = channel.gain(from, to);
    if (gain === Number.POSITIVE_INFINITY) add(from, withoutNoise(packet));
    else if (gain !== undefined) add(from, medium.carry(packet, channel.snr * power * gain, users, [from, to]), [each]);
  }
  return receptions;
}

/** Each link is measured once at this power, when a planner first asks for it. A link that carries nothing has a gain of 0. */
export function measured({ snr, gain }: Channel, power: number, measure: NonNullable<Medium['measure']>): Csi {
  const known = new Map<string, number | undefined>();
  return {
    snr,
    gain(from, to) {
      const [link, actual] = [`${from}-${to}`, gain(from, to)];
      if (!known.has(link))
        known.set(
          link,
          actual && Number.isFinite(actual) ? measure(power * snr * actual, [from, to]) / (power * snr) : actual,
        );
      return known.get(link);
    },
  };
}
