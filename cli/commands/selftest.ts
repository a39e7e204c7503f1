import type { Command } from 'commander';
import { RADIO_FIELDS } from '../../hardware/radio-settings.js';
import { numberField } from '../../src/fields.js';
import { ignoring } from '../../src/ignored.js';
import type { SelftestSettings } from '../../testbed/selftest/selftest.js';
import { example, SAMPLE_FIELDS, withFields } from '../flags/common.js';
import { transmitFlag } from '../flags/radio.js';
import { interruptSignal } from '../interrupts.js';
import { FELL_SHORT, say, sayJson, warn } from '../reports/print.js';

export function selftestCommand(program: Command): void {
  const command = program
    .command('selftest')
    .description('check one radio, or the link between two, and find the settings for a testbed')
    .argument('<radio>', 'such as hackrf: or usrp:serial=30F5A2C; air: is a virtual one')
    .argument('[second]', 'with --transmit, the two send bursts to each other')
    .addOption(transmitFlag())
    .option('--json', 'print the report as JSON')
    .addHelpText(
      'after',
      example(
        'coopwave selftest hackrf: --frequency 915M',
        'coopwave selftest hackrf:#1 hackrf:#2 --frequency 915M --transmit',
        'coopwave selftest air: air: --transmit',
      ),
    );
  const { sampleRate, symbolRate, frequency } = SAMPLE_FIELDS;
  withFields(command, 'For both radios:', {
    frequency: { ...frequency, description: 'where the signal lies' },
    sampleRate: { ...sampleRate, description: 'samples a second (default: 2M, or 8M on a HackRF)' },
    symbolRate: { ...symbolRate, description: 'symbols a second (default: 500k)' },
    duration: numberField('time', 'how long to listen (default: 1 s)', 0.1, 3600),
    ...RADIO_FIELDS,
    txGain: {
      ...RADIO_FIELDS.txGain,
      description: 'the highest transmit gain to try (default: two thirds of its range)',
    },
  }).action(run);
}

async function run(
  first: string,
  second: string | undefined,
  flags: SelftestSettings & { json?: boolean },
): Promise<void> {
  const { selftest } = await import('../../testbed/selftest/selftest.js');
  const { warnOfIgnored } = await import('../flags/ignored.js');
  const { selftestText } = await import('../reports/selftest.js');

  warnOfIgnored(flags, {
    ...ignoring(['txGain'], !flags.transmit && 'nothing is sent without --transmit'),
    ...ignoring(['transmit', 'txGain'], !second && 'one radio only listens; name a second one'),
  });
  if (second && !flags.transmit) warn('the radios only listen; pass --transmit to test the link between them');
  const report = await selftest(second ? [first, second] : [first], flags, { signal: interruptSignal(), onStep: warn });
  if (flags.json) sayJson(report);
  else say(selftestText(report));
  if (!report.passed) process.exitCode = FELL_SHORT;
}
