import type { Command } from 'commander';
import { integerField } from '../../src/fields.js';
import { example, flagOf, SAMPLE_FIELDS } from '../flags/common.js';
import { say, sayJson, warn } from '../reports/print.js';

export function fitPaCommand(program: Command): void {
  program
    .command('fit-pa')
    .description("fit a power amplifier's polynomial, for --pa, to captures of its input and output")
    .argument('<input>', 'what went into the amplifier')
    .argument('<output>', 'what came out, on the same clock')
    .addOption(flagOf('terms', integerField('how many coefficients (default: 4)', 2, 8)))
    .addOption(flagOf('datatype', SAMPLE_FIELDS.datatype))
    .option('--json', 'print the result as JSON')
    .addHelpText('after', example('coopwave fit-pa input.csv output.csv'))
    .action(fit);
}

async function fit(
  input: string,
  output: string,
  flags: { terms?: number; datatype?: string; json?: boolean },
): Promise<void> {
  const { openCapture } = await import('../../hardware/captures/reader.js');
  const { wholeCapture } = await import('../../hardware/captures/whole.js');
  const { fitAmplifier } = await import('../../src/channel/amplifier-fit.js');
  const open = (path: string) => openCapture(path, { datatype: flags.datatype }, { onWarning: warn });
  const sent = await open(input);
  const found = fitAmplifier(
    await wholeCapture(sent),
    await wholeCapture(await open(output), sent.sampleRate),
    flags.terms ?? 4,
  );
  const pa = found.coefficients
    .map(({ re, im }) => `${re.toPrecision(6)}${im < 0 ? '' : '+'}${im.toPrecision(6)}j`)
    .join(':');
  if (flags.json) sayJson({ pa, ...found });
  else
    say(
      `--pa=${pa} --pa-backoff ${found.backoffDb.toFixed(1)}\nThe fit's NMSE is ${found.nmseDb.toFixed(1)} dB. The back-off is that of the input below its own peak.`,
    );
}
