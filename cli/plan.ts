import type { Command } from 'commander';
import { SCHEME_FIELDS } from '../experiments/fields.js';
import { InputError, requireRange } from '../src/errors.js';
import type { Settings } from '../src/fields.js';
import type { PlanReport } from '../src/schemes/scheme.js';
import { SCHEMES } from '../src/schemes/table.js';
import { example, number, withFields } from './flags.js';
import { rateText, say, sayJson, table } from './print.js';

const PLANNED = Object.keys(SCHEMES).filter((name) => SCHEMES[name].plan);

export function planCommand(program: Command): void {
  const command = program
    .command('plan')
    .description('choose the constellations and the split of energy for one state of the links')
    .argument('<scheme>', PLANNED.join(', '))
    .requiredOption('--snr <db>', "both slots' energy together, over N0", number)
    .option('--json', 'print the result as JSON')
    .addHelpText('after', example('coopwave plan df --snr 10 --gains 0.41,0.62,24,1.02,0.11'));
  const { geometry: _, partnerDistance: __, ...fields } = SCHEME_FIELDS;
  withFields(command, 'The scheme:', fields).action(plan);
}

function planText({ slots, ber, forwardProbability, expectedBer, codedFer }: PlanReport): string {
  const rows = slots.map(({ sender, d1, d2, ratio, baseUser, energyShare }) => [
    sender,
    `${(100 * energyShare).toFixed(1)}%`,
    ...(energyShare === 0
      ? ['-', '-', '-', '-']
      : [Number.isFinite(ratio) ? ratio.toFixed(3) : 'inf', d1.toFixed(4), d2.toFixed(4), `user ${baseUser}`]),
  ]);
  const decodes = slots.length > 1 && forwardProbability !== 1 && slots[1].energyShare > 0;
  const rates = [
    ['', ...ber.map((_, k) => `user ${k + 1}`)],
    [`uncoded BER${decodes ? `, if ${slots[1].sender} forwards` : ''}`, ...ber.map(rateText)],
    ...(decodes
      ? [[`uncoded BER in all, as it does with chance ${rateText(forwardProbability)}`, ...expectedBer.map(rateText)]]
      : []),
    ...(codedFer
      ? [['turbo-coded FER, by the model', ...codedFer.map((fer) => (fer < 1e-4 ? 'under 1e-4' : rateText(fer)))]]
      : []),
  ];
  return `${table([['sender', 'energy', 'ratio', 'd1', 'd2', 'base layer'], ...rows])}\n\n${table(rates)}`;
}

async function plan(name: string, flags: Settings & { snr: number; json?: boolean }): Promise<void> {
  const { schemeSettings } = await import('../experiments/experiment.js');
  const scheme = name.toLowerCase();
  const planner = PLANNED.includes(scheme) ? SCHEMES[scheme].plan : undefined;
  if (!planner) throw new InputError(`the scheme must be one of ${PLANNED.join(', ')}, not ${name}`);
  const report = await planner(schemeSettings(scheme, flags), 10 ** (requireRange('--snr', flags.snr, -100, 100) / 10));
  if (flags.json) sayJson(report);
  else say(planText(report));
}
