// What a transmitter does to its own signal.

import type { Iq } from '../dsp/iq.js';
import type { Link } from '../waveform/link.js';
import { perBurst } from './per-burst.js';
import { type PowerAmplifier, throughPowerAmplifier } from './power-amplifier.js';

/** Each burst begins `offsetHz` off frequency, and that error falls as exp(-t / seconds). */
export interface Settling {
  readonly offsetHz: number;
  readonly seconds: number;
}

/** Whatever is left out is not applied. */
export interface SenderFaults {
  readonly settling?: Settling;
  readonly amplifier?: PowerAmplifier;
}

function settlingCarrier(link: Link, { offsetHz, seconds }: Settling): (samples: Iq) => Iq {
  return perBurst(link, (n) => {
    const angle = 2 * Math.PI * offsetHz * seconds * (1 - Math.exp(-n / (seconds * link.sampleRate)));
    return { re: Math.cos(angle), im: Math.sin(angle) };
  });
}

/** For the next samples of a stream whose bursts have the power `meanPower`. */
export function faultySender(
  link: Link,
  { settling, amplifier }: SenderFaults,
  meanPower: number,
): (samples: Iq) => Iq {
  const settle = settling && settlingCarrier(link, settling);
  return (samples) => {
    const settled = settle?.(samples) ?? samples;
    return amplifier ? throughPowerAmplifier(settled, amplifier, meanPower) : settled;
  };
}
