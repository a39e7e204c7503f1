// The channel's settings as users write them. settings.ts holds their limits, some of which depend on the link.
import { choiceField, type Field, numberField, tuplesField, type ValuesOf } from '../fields.js';
import type { ChannelSettings } from './settings.js';

const number = (hint: string, description: string): Field<number> => numberField(hint, description, -1e15, 1e15);

/** What lies between two radios whatever their distance. A simulation at the waveform level takes these. */
export const FAULT_FIELDS = {
  preset: choiceField('radio', 'the faults of a pair of these radios; other settings overrule it', ['hackrf', 'usrp']),
  cfo: number('hz', 'carrier frequency offset'),
  clockPpm: number('ppm', "how much faster the sender's sample clock runs"),
  linewidth: number('hz', 'phase noise, as the width into which it spreads a carrier'),
  echo: tuplesField('symbols:db[:degrees]', 'a second path, such as 1:-10; may be repeated', [2, 3]),
  iqGain: number('db', 'how much stronger Q is than I'),
  iqPhase: number('degrees', "how far Q's axis leans"),
  dc: number('dbfs', 'a DC offset of this power'),
  clip: number('dbfs', 'clip I and Q at this level'),
  bits: number('n', 'quantise to this many bits'),
};

export const CHANNEL_FIELDS = {
  snr: number('db', "the bursts' mean Es/N0 (default: no noise)"),
  seed: number('n', 'for noise and fades; give each link its own (default: 1)'),
  signalLevel: number('dbfs', "the input bursts' power, for --snr (default: measured)"),
  level: number('dbfs', 'the mean power at the converter (default: unchanged for floats)'),
  fading: choiceField('kind', 'flat fading, new for each burst', ['none', 'rayleigh', 'rician']),
  ricianK: number('db', 'line of sight over scattered power (default: 6)'),
  doppler: number('hz', 'fade continuously, with this largest Doppler shift'),
  delay: number('samples', 'delay, which need not be whole'),
  drop: tuplesField('sample:count', 'leave samples out, as an overrun does; may be repeated', [2]),
};

export function faultSettings(values: ValuesOf<typeof FAULT_FIELDS>): ChannelSettings {
  return {
    preset: values.preset,
    cfoHz: values.cfo,
    clockPpm: values.clockPpm,
    linewidthHz: values.linewidth,
    echoes: values.echo?.map(([delaySymbols, gainDb, phaseDegrees]) => ({ delaySymbols, gainDb, phaseDegrees })),
    iqGainDb: values.iqGain,
    iqPhaseDegrees: values.iqPhase,
    dcDbfs: values.dc,
    clipDbfs: values.clip,
    bits: values.bits,
  };
}

export function channelSettings(values: ValuesOf<typeof CHANNEL_FIELDS & typeof FAULT_FIELDS>): ChannelSettings {
  return {
    ...faultSettings(values),
    snrDb: values.snr,
    seed: values.seed,
    signalDbfs: values.signalLevel,
    levelDbfs: values.level,
    fading: values.fading,
    ricianKDb: values.ricianK,
    dopplerHz: values.doppler,
    delaySamples: values.delay,
    drops: values.drop?.map(([at, samples]) => ({ at, samples })),
  };
}
