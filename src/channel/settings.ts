import type { Link } from '../burst/link.js';
import { InputError, requireChoice, requireInteger, requireRange } from '../errors.js';
import { FADING_KINDS, type FadingKind } from './fading.js';

/** Whatever is left out is not applied. */
export interface ChannelSettings extends Partial<Link> {
  /** The bursts' mean Es/N0. */
  readonly snrDb?: number;
  /** The bursts' power in the input, to which `snrDb` refers. By default it is measured on the first of them. */
  readonly signalDbfs?: number;
  /** The mean power of signal and noise in the output. By default the signal keeps its level. */
  readonly levelDbfs?: number;
  readonly fading?: FadingKind;
  /** For Rician fading: the line of sight's power over that of the scattered paths; 6 dB by default. */
  readonly ricianKDb?: number;
  /** The fading's largest Doppler shift. With none, each burst has a steady gain of its own. */
  readonly dopplerHz?: number;
  readonly cfoHz?: number;
  /** How much faster the sender's sample clock runs than the receiver's. */
  readonly clockPpm?: number;
  /** Need not be whole. */
  readonly delaySamples?: number;
  /** 1 by default. Give each link of an experiment its own, or they share their noise and fades. */
  readonly seed?: number;
}

type Levels = 'signalDbfs' | 'levelDbfs';
export type CheckedChannel = Required<Omit<ChannelSettings, keyof Link | Levels>> & Pick<ChannelSettings, Levels>;

export function checkedChannel(settings: ChannelSettings, { sampleRate, symbolRate }: Link): CheckedChannel {
  const { snrDb, signalDbfs, levelDbfs, fading = 'none', ricianKDb, dopplerHz = 0 } = settings;
  requireChoice('the fading', fading, FADING_KINDS);
  if (fading === 'none' && dopplerHz !== 0) throw new InputError('a Doppler shift needs fading; add --fading rayleigh');
  if (fading !== 'rician' && ricianKDb !== undefined) throw new InputError('a K factor needs --fading rician');
  return {
    snrDb: snrDb === undefined ? Number.POSITIVE_INFINITY : requireRange('the SNR in dB', snrDb, -100, 300),
    signalDbfs: signalDbfs === undefined ? undefined : requireRange('the signal level in dBFS', signalDbfs, -200, 200),
    levelDbfs: levelDbfs === undefined ? undefined : requireRange('the output level in dBFS', levelDbfs, -200, 200),
    fading,
    ricianKDb: requireRange('the K factor in dB', ricianKDb ?? 6, -100, 100),
    dopplerHz: requireRange('the Doppler shift in Hz', dopplerHz, 0, symbolRate / 50),
    cfoHz: requireRange('the frequency offset in Hz', settings.cfoHz ?? 0, -sampleRate / 2, sampleRate / 2),
    clockPpm: requireRange('the clock offset in ppm', settings.clockPpm ?? 0, -10_000, 10_000),
    delaySamples: requireRange('the delay in samples', settings.delaySamples ?? 0, 0, 1e7),
    seed: requireInteger('the seed', settings.seed ?? 1, 0, 2 ** 32 - 1),
  };
}
