// The channel emulator's settings as flags.
import { type Command, InvalidArgumentError } from 'commander';
import type { Echo } from '../src/channel/echoes.js';
import type { ChannelSettings, Drop } from '../src/channel/settings.js';
import { choice, number } from './flags.js';

export interface ChannelFlags extends Pick<ChannelSettings, 'preset' | 'clockPpm' | 'fading' | 'bits' | 'seed'> {
  readonly snr?: number;
  readonly cfo?: number;
  readonly delay?: number;
  readonly ricianK?: number;
  readonly doppler?: number;
  readonly echo?: Echo[];
  readonly linewidth?: number;
  readonly iqGain?: number;
  readonly iqPhase?: number;
  readonly dc?: number;
  readonly clip?: number;
  readonly drop?: Drop[];
  readonly signalLevel?: number;
  readonly level?: number;
}

function fields(text: string, counts: readonly number[], form: string): number[] {
  const parts = text.split(':');
  if (!counts.includes(parts.length)) throw new InvalidArgumentError(`Write it as ${form}.`);
  return parts.map(number);
}

function addEcho(text: string, earlier: readonly Echo[] = []): Echo[] {
  const [delaySymbols, gainDb, phaseDegrees] = fields(text, [2, 3], 'SYMBOLS:DB or SYMBOLS:DB:DEGREES, such as 1:-10');
  return [...earlier, { delaySymbols, gainDb, phaseDegrees }];
}

function addDrop(text: string, earlier: readonly Drop[] = []): Drop[] {
  const [at, samples] = fields(text, [2], 'SAMPLE:COUNT, such as 1M:4096');
  return [...earlier, { at, samples }];
}

export function withChannelFlags(command: Command): Command {
  return command
    .option('--snr <db>', "the bursts' mean Es/N0 (default: no noise)", number)
    .option('--seed <n>', 'for noise and fades; give each link its own (default: 1)', number)
    .option('--signal-level <dbfs>', "the input bursts' power, for --snr (default: measured)", number)
    .optionsGroup('The air:')
    .addOption(choice('--fading <kind>', 'flat fading, new for each burst', ['none', 'rayleigh', 'rician']))
    .option('--rician-k <db>', 'line of sight over scattered power (default: 6)', number)
    .option('--doppler <hz>', 'fade continuously, with this largest Doppler shift', number)
    .option('--echo <symbols:db[:deg]>', 'a second path, such as 1:-10; may be repeated', addEcho)
    .option('--delay <samples>', 'delay, which need not be whole', number)
    .optionsGroup('The radios:')
    .addOption(choice('--preset <radio>', 'the faults of a pair of these; other flags overrule it', ['hackrf', 'usrp']))
    .option('--cfo <hz>', 'carrier frequency offset', number)
    .option('--clock-ppm <ppm>', "how much faster the sender's sample clock runs", number)
    .option('--linewidth <hz>', 'phase noise, as the width into which it spreads a carrier', number)
    .option('--level <dbfs>', 'the mean power at the converter (default: unchanged for floats)', number)
    .option('--iq-gain <db>', 'how much stronger Q is than I', number)
    .option('--iq-phase <degrees>', "how far Q's axis leans", number)
    .option('--dc <dbfs>', 'a DC offset of this power', number)
    .option('--clip <dbfs>', 'clip I and Q at this level', number)
    .option('--bits <n>', 'quantise to this many bits', number)
    .option('--drop <sample:count>', 'leave samples out, as an overrun does; may be repeated', addDrop);
}

export function channelSettings(flags: ChannelFlags): ChannelSettings {
  return {
    preset: flags.preset,
    snrDb: flags.snr,
    seed: flags.seed,
    signalDbfs: flags.signalLevel,
    fading: flags.fading,
    ricianKDb: flags.ricianK,
    dopplerHz: flags.doppler,
    echoes: flags.echo,
    delaySamples: flags.delay,
    cfoHz: flags.cfo,
    clockPpm: flags.clockPpm,
    linewidthHz: flags.linewidth,
    levelDbfs: flags.level,
    iqGainDb: flags.iqGain,
    iqPhaseDegrees: flags.iqPhase,
    dcDbfs: flags.dc,
    clipDbfs: flags.clip,
    bits: flags.bits,
    drops: flags.drop,
  };
}
