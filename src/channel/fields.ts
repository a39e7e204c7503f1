// The channel's settings as users write them. settings.ts holds their limits, some of which depend on the link.

import type { Iq } from '../dsp/iq.js';
import { InputError } from '../errors.js';
import { choiceField, type Field, numberField, tuplesField, type ValuesOf } from '../fields.js';
import { DAMAGE_FIELD, damageIn } from './damage.js';
import { type ENVIRONMENT_FIELDS, environmentSettings } from './environment-fields.js';
import type { ChannelSettings } from './settings.js';

/** What lies between two radios whatever their distance. A simulation at the waveform level takes these. */
export const FAULT_FIELDS = {
  preset: choiceField('radio', 'the faults of a pair of these radios; other settings overrule it', ['hackrf', 'usrp']),
  cfo: numberField('frequency', 'carrier frequency offset (CFO)'),
  clockPpm: numberField('ppm', "how much faster the sender's sample clock runs"),
  linewidth: numberField('frequency', 'phase noise, as the width into which it spreads a carrier'),
  echo: tuplesField('symbols:db[:degrees]', 'a second path, such as 1:-10; may be repeated', [
    'symbols',
    'decibels',
    'angle',
  ]),
  iqGain: numberField('decibels', 'how much stronger Q is than I'),
  iqPhase: numberField('angle', 'the IQ phase imbalance'),
  dc: numberField('level', 'a DC offset of this power'),
  clip: numberField('level', 'clip I and Q at this level'),
  bits: numberField('bits', 'quantise to this many bits'),
  damage: DAMAGE_FIELD,
};

/** A CFO, for a command that may know the carrier's frequency. */
export const RELATIVE_CFO_FIELD: Field<{ hz: number } | { ppm: number }> = {
  ...FAULT_FIELDS.cfo,
  hint: 'hz|ppm',
  description: `${FAULT_FIELDS.cfo.description}, in Hz or in ppm of the frequency`,
  parse: (value) =>
    /pp[mb]\s*$/i.test(`${value}`)
      ? { ppm: FAULT_FIELDS.clockPpm.parse(value) }
      : { hz: FAULT_FIELDS.cfo.parse(value) },
};

export function cfoHzOf(cfo: ReturnType<typeof RELATIVE_CFO_FIELD.parse>, carrierHz: number | undefined): number {
  if ('hz' in cfo) return cfo.hz;
  if (carrierHz) return (cfo.ppm * carrierHz) / 1e6;
  throw new InputError(
    "--cfo in ppm needs the carrier's frequency, which is unknown; pass --frequency, or give it in Hz",
  );
}

export const CHANNEL_FIELDS = {
  snr: numberField('decibels', "the bursts' mean Es/N0 (default: no noise)"),
  seed: numberField('count', 'for noise and fades; give each link its own (default: 1)'),
  signalLevel: numberField('level', "the input bursts' power, for --snr (default: measured)"),
  level: numberField('level', 'the mean power at the converter (default: unchanged for floats)'),
  fading: choiceField('kind', 'flat fading, new for each burst', ['none', 'rayleigh', 'rician']),
  ricianK: numberField('decibels', 'line of sight over scattered power (default: 6)'),
  doppler: numberField('frequency', 'fade continuously, with this largest Doppler shift'),
  delay: numberField('samples', 'delay, which need not be whole'),
  drop: tuplesField('sample:count', 'leave samples out, as an overrun does; may be repeated', ['samples', 'samples']),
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
    damage: values.damage?.map(damageIn),
  };
}

export function channelSettings(
  values: ValuesOf<typeof CHANNEL_FIELDS & typeof FAULT_FIELDS & typeof ENVIRONMENT_FIELDS>,
  recording?: Iq,
): ChannelSettings {
  return {
    ...environmentSettings(values, recording),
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
