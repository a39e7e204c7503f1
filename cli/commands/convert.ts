import type { Command } from 'commander';
import { numberField } from '../../src/fields.js';
import type { ThroughFlags } from '../captures.js';
import { example, flagOf, offsetFlag, outDatatypeFlag, withSampleFlags } from '../flags/common.js';
import { withRadioFlags } from '../flags/radio.js';
import { counted, report, warn } from '../reports/print.js';

interface ConvertFlags extends ThroughFlags {
  readonly outSampleRate?: number;
  readonly offset?: number;
  readonly gain?: number;
}

export function convertCommand(program: Command): void {
  const command = program
    .command('convert')
    .description("change a capture's format, rate, centre or level")
    .argument('<in>', 'the capture to read')
    .argument('<out>', 'the capture to write, in the format that its extension names; or a radio')
    .addOption(
      flagOf(
        'outSampleRate',
        numberField('sampleRate', 'resample to this rate; --sample-rate only describes the input'),
      ),
    )
    .addOption(offsetFlag('move what lies this far above the centre to the centre'))
    .addOption(flagOf('gain', numberField('decibels', 'raise the level, or lower it if negative')))
    .addOption(outDatatypeFlag())
    .addHelpText(
      'after',
      example(
        'coopwave convert air.iq air.sigmf-meta --datatype ci8 --sample-rate 8M --frequency 915M',
        'coopwave convert air.sigmf-meta narrow.cs16 --offset 1.5M --out-sample-rate 2M --gain 12',
      ),
    );
  withSampleFlags(withRadioFlags(command, { listens: true, sends: true })).action(convert);
}

async function convert(input: string, out: string, flags: ConvertFlags): Promise<void> {
  const { converted } = await import('../../flowgraphs/conversion.js');
  const { keptBy } = await import('../../hardware/captures/containers.js');
  const { openEnds, save } = await import('../captures.js');
  const { reportLosses } = await import('../radios.js');
  const { ignoredBetween, warnOfIgnored } = await import('../flags/ignored.js');

  warnOfIgnored(flags, {
    ...ignoredBetween([input], out),
    symbolRate: !keptBy(out).includes('symbolRate') && `${out} does not record it`,
  });
  const { capture, datatype } = await openEnds(input, out, flags);
  const statedRate = capture.stated?.sampleRate;
  if (statedRate !== undefined && statedRate !== capture.sampleRate) {
    warn(
      `${capture.name} states ${statedRate} samples a second, and --sample-rate only relabels it as ` +
        `${capture.sampleRate}; it is --out-sample-rate that resamples`,
    );
  }
  const { chunks, sampleRate, frequency, signalOffsetHz, gaps } = converted(capture, {
    outSampleRate: flags.outSampleRate,
    offsetHz: flags.offset,
    gainDb: flags.gain,
  });
  const written = await save(
    out,
    chunks,
    {
      datatype: datatype.name,
      sampleRate,
      frequency,
      signalOffsetHz,
      gaps,
      symbolRate: capture.symbolRate,
      inputs: capture.files,
    },
    flags,
  );

  const result = {
    datatype: datatype.name,
    sampleRate: sampleRate ?? null,
    frequency: frequency ?? null,
    input: { container: capture.container, datatype: capture.datatype.name },
    ...written,
    ...reportLosses([capture]),
  };
  const rate = sampleRate === undefined ? 'an unknown rate' : `${sampleRate} samples a second`;
  report(
    { ...flags, out },
    result,
    `Read ${capture.datatype.name} (${capture.container}). Wrote ${counted(written.samples, 'sample')} of ${datatype.name} at ${rate}.`,
  );
}
