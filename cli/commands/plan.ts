import type { Command } from 'commander';
import { InputError } from '../../src/errors.js';
import { numberField, type Settings } from '../../src/fields.js';
import { isReference } from '../../src/scheme/user-code.js';
import { SCHEMES, schemeNamed } from '../../src/scheme-table.js';
import { example, flagOf } from '../flags/common.js';
import { withSchemeFields } from '../flags/scheme.js';
import { rateText, say, sayJson, table } from '../reports/print.js';

const PLANNED = Object.keys(SCHEMES).filter((name) => SCHEMES[name].plan);
/** A plan is for one state of the links. */
const FOR_FADES = ['geometry', 'partner-distance', 'doppler', 'doppler-across', 'partners-above'];

export function planCommand(program: Command, usersScheme?: string): void {
  const command = program
    .command('plan')
    .description("choose a scheme's constellations and power allocation for its links")
    .argument('<scheme>', PLANNED.join(', '))
    .addOption(
      flagOf(
        'snr',
        numberField('decibels', "as for simulate; in the downlink, both slots' energy together over N0", -100, 100),
      ).makeOptionMandatory(),
    )
    .option('--json', 'print the result as JSON')
    .addHelpText(
      'after',
      example(
        'coopwave plan df --snr 10 --gains 0.41,0.62,24,1.02,0.11',
        'coopwave plan sncc --snr 22.5 --order 16 --lambdas 0.5,0.1,0.05',
      ),
    );
  withSchemeFields(command, usersScheme ? [usersScheme] : PLANNED).action(plan);
  for (const option of command.options) if (FOR_FADES.includes(option.name())) option.hideHelp();
}

async function plan(name: string, flags: Settings & { snr: number; json?: boolean }): Promise<void> {
  const { schemeSettings } = await import('../../experiments/experiment.js');
  const { warnOfIgnored } = await import('../flags/ignored.js');
  const scheme = isReference(name) ? name : name.toLowerCase();
  const planner = PLANNED.includes(scheme) || isReference(scheme) ? schemeNamed(scheme).plan : undefined;
  if (!planner)
    throw new InputError(`the scheme must be one of ${PLANNED.join(', ')}, or a module with a plan, not ${name}`);
  const settings = schemeSettings(scheme, flags);
  const report = await planner(settings, 10 ** (flags.snr / 10));
  warnOfIgnored(flags, { ...schemeNamed(scheme).ignored?.(settings, flags), ...report.ignored });
  const text = (cell: string | number): string => (typeof cell === 'number' ? rateText(cell) : cell);
  if (flags.json) sayJson(report.result);
  else say(report.tables.map((rows) => table(rows.map((row) => row.map(text)))).join('\n\n'));
}
