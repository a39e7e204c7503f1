// Imperfect channel state information (CSI), for any channel model. The model is run again with other fades: older
// ones give what a planner is told, and fades of 1 give each link's mean, to which an estimate's error is relative.

import type { Channel } from '../channel/model.js';
import type { Complex } from '../dsp/iq.js';
import { scaled, transformed } from '../dsp/level.js';
import type { Random } from '../dsp/random.js';
import type { Observation } from '../modem/observation.js';
import type { Carried, Links, Sent } from './medium.js';

export interface ImperfectCsi {
  /** Repeats the trial's draws, with the fades as they were when the CSI was taken. */
  readonly outdated?: Random;
  readonly estimation?: {
    /** Repeats them with every fade at 1. */
    readonly unfaded: Random;
    /** An estimate's error has the variance `share` times the link's mean power, plus N0 over `pilots`. */
    readonly share: number;
    readonly pilots: number;
    readonly noise: Random;
    readonly bystandersNoise: Random;
  };
}

/** The receiver turns the symbols by its estimate's phase, and knows how much the error adds to the noise. */
function misjudged({ symbols, gains, noiseVariance }: Observation, error: Complex, variance: number): Observation {
  const [re, im] = [(gains[0] ?? 0) + error.re, error.im];
  const size = Math.hypot(re, im) || 1;
  return {
    symbols: scaled(symbols, { re: re / size, im: -im / size }),
    gains: new Float32Array(gains.length).fill(size),
    noiseVariance: noiseVariance + variance,
  };
}

/** For the symbol level, where a gain holds for a burst and the noise has unit power. */
function estimator(
  mean: Channel,
  { share, pilots, noise }: NonNullable<ImperfectCsi['estimation']>,
): Links['estimate'] {
  const errorOf = ({ from, power, packet }: Sent, to: string): [Complex, number] => {
    const variance =
      (share * mean.snr * power * (mean.gain(from, to) ?? 0) + 1 / pilots) / (packet.header.overlap?.count ?? 1);
    const { re, im } = noise.complexGaussian();
    return [{ re: Math.sqrt(variance) * re, im: Math.sqrt(variance) * im }, variance];
  };
  return ({ header, payload, mixture }, sent, to): Carried => {
    if (!mixture) return { header, payload: misjudged(payload, ...errorOf(sent[0], to)) };
    const gains = mixture.gains.map((own, place) => {
      const sender = sent.find(({ packet }) => packet.header.overlap?.place === place);
      const [error] = sender ? errorOf(sender, to) : [];
      return own && error && transformed(own, { i: error.re, q: error.im });
    });
    return { header, payload, mixture: { ...mixture, gains } };
  };
}

/** The links of each round in a trial. */
export function* linksOf(
  draw: (random: Random) => Iterable<Channel>,
  random: Random,
  imperfect?: ImperfectCsi,
): Generator<Links, void> {
  if (!imperfect) {
    for (const channel of draw(random)) yield { channel, reported: channel };
    return;
  }
  const { outdated, estimation } = imperfect;
  const channels = [...draw(random)];
  const [reported, means] = [outdated, estimation?.unfaded].map((again) => (again ? [...draw(again)] : channels));
  for (const [k, channel] of channels.entries())
    yield {
      channel,
      reported: reported[k],
      estimate: estimation && estimator(means[k], estimation),
      bystandersEstimate: estimation && estimator(means[k], { ...estimation, noise: estimation.bystandersNoise }),
    };
}
