import type { Command } from 'commander';
import type { FadingKind } from '../src/channel/fading.js';
import type { ThroughFlags } from './captures.js';
import { choice, example, number, outDatatypeFlag, withSampleFlags } from './flags.js';
import { counted, report } from './print.js';

interface ChannelFlags extends ThroughFlags {
  readonly snr?: number;
  readonly cfo?: number;
  readonly clockPpm?: number;
  readonly delay?: number;
  readonly fading?: FadingKind;
  readonly ricianK?: number;
  readonly doppler?: number;
  readonly signalLevel?: number;
  readonly level?: number;
  readonly seed?: number;
}

/** Where an integer format's mean power is put, in dBFS, so that neither noise peaks nor the tops of fades clip. */
const INTEGER_LEVEL = { steady: -15, fading: -20 };

export function channelCommand(program: Command): void {
  const command = program
    .command('channel')
    .description('pass a capture through an emulated radio channel')
    .argument('<in>', 'the capture to read')
    .argument('<out>', 'the capture to write')
    .option('--snr <db>', "the bursts' mean Es/N0 (default: no noise)", number)
    .option('--cfo <hz>', 'carrier frequency offset', number)
    .option('--clock-ppm <ppm>', "how much faster the sender's sample clock runs", number)
    .option('--delay <samples>', 'delay, which need not be whole', number)
    .addOption(choice('--fading <kind>', 'flat fading, new for each burst', ['none', 'rayleigh', 'rician']))
    .option('--rician-k <db>', 'line of sight over scattered power (default: 6)', number)
    .option('--doppler <hz>', 'fade continuously, with this largest Doppler shift', number)
    .option('--signal-level <dbfs>', "the input bursts' power, for --snr (default: measured)", number)
    .option('--level <dbfs>', "the output's mean power (default: unchanged for floats)", number)
    .option('--seed <n>', 'for noise and fades; give each link its own (default: 1)', number)
    .addOption(outDatatypeFlag())
    .addHelpText(
      'after',
      example('coopwave channel bs.sigmf-meta heard.cs8 --snr 14 --cfo 37k --clock-ppm 40 --seed 2'),
    );
  withSampleFlags(command).action(emulate);
}

async function emulate(input: string, out: string, flags: ChannelFlags): Promise<void> {
  const { through } = await import('../blocks/through.js');
  const { channel } = await import('../flowgraphs/channel.js');
  const { isInteger } = await import('../hardware/captures/datatypes.js');
  const { checkedLink } = await import('../src/burst/link.js');
  const { openEnds, save } = await import('./captures.js');

  const { capture, datatype } = await openEnds(input, out, flags);
  const link = checkedLink({ sampleRate: capture.sampleRate, symbolRate: flags.symbolRate });
  const integerLevel = (flags.fading ?? 'none') === 'none' ? INTEGER_LEVEL.steady : INTEGER_LEVEL.fading;
  const flowgraph = channel({
    ...link,
    snrDb: flags.snr,
    cfoHz: flags.cfo,
    clockPpm: flags.clockPpm,
    delaySamples: flags.delay,
    fading: flags.fading,
    ricianKDb: flags.ricianK,
    dopplerHz: flags.doppler,
    signalDbfs: flags.signalLevel,
    levelDbfs: flags.level ?? (isInteger(datatype) ? integerLevel : undefined),
    seed: flags.seed,
  });
  const settings = { ...link, datatype: datatype.name, frequency: capture.frequency, inputs: capture.files };
  const written = await save(out, through(capture.read(), flowgraph), settings);
  report({ ...flags, out }, written, `Wrote ${counted(written.samples, 'sample')} of ${datatype.name}.`);
}
