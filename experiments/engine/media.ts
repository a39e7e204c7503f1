// The two ways in which a simulation carries a scheme's packets.

import { pipe, tap } from 'rxjs';
import type { ReceivedBurst } from '../../blocks/burst-synchroniser.js';
import { collect } from '../../blocks/through.js';
import { channel } from '../../flowgraphs/channel.js';
import { burstReceiver } from '../../flowgraphs/receiver.js';
import { buildBurst, type Packet } from '../../src/burst/builder.js';
import { DETAIL_BYTES } from '../../src/burst/header.js';
import { DEFAULT_LINK } from '../../src/burst/link.js';
import { BURST_AMPLITUDE, shapePulses } from '../../src/burst/pulse.js';
import { type ChannelSettings, converterLevel } from '../../src/channel/settings.js';
import { fromDb, toDb } from '../../src/dsp/decibels.js';
import { type Iq, sampleCount } from '../../src/dsp/iq.js';
import { scaled, sumOf, transformed } from '../../src/dsp/level.js';
import { mixed } from '../../src/dsp/mixing.js';
import { withNoise } from '../../src/dsp/noise.js';
import type { Random } from '../../src/dsp/random.js';
import { newFloats } from '../../src/kernels/runtime.js';
import { mapQpsk } from '../../src/modem/mapper.js';
import { NOTHING } from '../../src/modem/observation.js';
import type { Medium } from '../../src/scheme/medium.js';

/** A steady gain and noise, with perfect synchronisation. A lone sender's phase is known, so it is left out. */
export function symbolMedium(noise: Random): Medium {
  return {
    carry({ header, payload }, snr) {
      const payloadSymbols = sampleCount(payload);
      const gain = Math.sqrt(snr);
      return {
        header: { payloadSymbols, ...header },
        payload: {
          symbols: withNoise(payload, 1, noise, gain),
          gains: newFloats(payloadSymbols, gain),
          noiseVariance: 1,
        },
      };
    },
    mix(senders) {
      const { header, payload } = senders[0].packet;
      const count = header.overlap?.count ?? 1;
      const gains = Array<Iq | undefined>(count).fill(undefined);
      const signals = senders.map(({ packet, gain }) => {
        const share = { re: gain.re / Math.sqrt(count), im: gain.im / Math.sqrt(count) };
        gains[packet.header.overlap?.place ?? 0] = transformed(payload, { ii: 0, qq: 0, i: share.re, q: share.im });
        return scaled(packet.payload, share);
      });
      const mixture = { symbols: withNoise(sumOf(signals), 1, noise), gains };
      return { header: { ...header, payloadSymbols: sampleCount(payload) }, payload: NOTHING, mixture };
    },
  };
}

/** A burst comes after up to this many samples of noise. */
const LONGEST_DELAY = 256;
const LINK_SAMPLES_PER_SYMBOL = DEFAULT_LINK.sampleRate / DEFAULT_LINK.symbolRate;

/** Long enough for its pilots to show how well the carrier is tracked. */
const SOUNDING_SYMBOLS = 8192;
let sounding: Iq | undefined;

function soundingPacket(): Packet {
  const header = { scheme: 0, sender: 0, transferId: 0, sequence: 0, details: new Uint8Array(DETAIL_BYTES) };
  return { header, payload: mapQpsk(new Uint8Array(2 * SOUNDING_SYMBOLS)) };
}

/** Those that send at once are spread evenly over `skew` symbols, and their carriers over `skewCfoHz`. */
type Faults = ChannelSettings & { readonly skew?: number; readonly skewCfoHz?: number };

/** Real bursts through the channel emulator and the real receiver. `onHeard` gets the samples that reach each user. */
export function waveformMedium(
  { skew = 0, skewCfoHz = 0, ...faults }: Faults,
  noise: Random,
  onHeard?: (samples: Iq, users: readonly number[]) => void,
): Medium {
  const receive = (sent: Iq, snr: number, users: readonly number[] = []): ReceivedBurst | undefined => {
    const air = channel({
      ...faults,
      snrDb: Math.max(-100, Math.min(300, toDb(snr))),
      signalDbfs: toDb(BURST_AMPLITUDE ** 2),
      levelDbfs: converterLevel(),
      delaySamples: LONGEST_DELAY * noise.uniform(),
      seed: noise.uint32(),
    });
    return collect(
      [sent],
      pipe(
        air,
        tap((samples) => onHeard?.(samples, users)),
        burstReceiver(),
      ),
    ).at(0);
  };
  const bursts = new Map<Packet, Iq>();
  return {
    carry(packet, snr, users) {
      const sent = bursts.get(packet) ?? shapePulses(buildBurst(packet), LINK_SAMPLES_PER_SYMBOL);
      bursts.set(packet, sent);
      return receive(sent, snr, users);
    },
    measure(snr) {
      sounding ??= shapePulses(buildBurst(soundingPacket()), LINK_SAMPLES_PER_SYMBOL);
      return fromDb(receive(sounding, snr)?.snrDb ?? Number.NEGATIVE_INFINITY);
    },
    mix(senders, users) {
      const snr = senders.reduce((sum, { gain }) => sum + gain.re ** 2 + gain.im ** 2, 0) / senders.length;
      if (snr === 0) return undefined;
      const signals = senders.map(({ packet, gain }) => {
        const { place = 0, count = 2 } = packet.header.overlap ?? {};
        const offset = place / (count - 1) - 0.5;
        const shaped = shapePulses(buildBurst(packet), LINK_SAMPLES_PER_SYMBOL, offset * skew);
        const faded = scaled(shaped, { re: gain.re / Math.sqrt(snr), im: gain.im / Math.sqrt(snr) });
        return mixed(faded, (offset * skewCfoHz) / DEFAULT_LINK.sampleRate);
      });
      return receive(sumOf(signals), snr, users);
    },
  };
}
