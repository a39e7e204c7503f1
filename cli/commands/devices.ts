import type { Command } from 'commander';
import type { Findings } from '../../hardware/native/device.js';
import { InputError } from '../../src/errors.js';
import { example } from '../flags/common.js';
import { say, sayJson, table } from '../reports/print.js';

export function devicesCommand(program: Command): void {
  program
    .command('devices')
    .description('list the radios on this computer, and what keeps any from being used')
    .argument('[search...]', 'where to look instead; usrp: and some soapy: drivers search the network')
    .option('--json', 'print the result as JSON')
    .addHelpText('after', example('coopwave devices', 'coopwave devices usrp:addr=192.168.10.2 soapy:driver=plutosdr'))
    .action(list);
}

function findingsText({ library, radios, problems }: Findings): string {
  const rows = radios.flatMap(({ name, description, problem }) => [
    ['', name, description],
    ...(problem ? [['', '', `but ${problem}`]] : []),
  ]);
  const found = rows.length > 0 ? [table(rows)] : library && problems.length === 0 ? ['   no radios'] : [];
  return [
    ...(library ? [library] : []),
    ...found,
    ...problems.map((problem) => (library ? `   ${problem}` : problem)),
  ].join('\n');
}

async function list(searches: string[], flags: { json?: boolean }): Promise<void> {
  const { findRadios } = await import('../../hardware/native/native-radio.js');
  const { isPhysical, requireRadio } = await import('../../hardware/radio-name.js');

  const names = (searches.length > 0 ? searches : ['hackrf:', 'soapy:']).map(requireRadio);
  const virtual = names.find((name) => !isPhysical(name));
  if (virtual)
    throw new InputError(`${virtual.text} is an address, with nothing to search; try hackrf:, usrp: or soapy:`);
  const findings = await Promise.all(
    names.map((name) =>
      findRadios(name).catch((error: Error): Findings => {
        if (searches.length > 0 && error instanceof InputError) throw error;
        return { library: undefined, radios: [], problems: [error.message] };
      }),
    ),
  );
  if (!flags.json) return say(findings.map(findingsText).join('\n'));
  sayJson({
    libraries: findings.flatMap(({ library }) => library ?? []),
    radios: findings.flatMap(({ radios }) => radios.map(({ problem = null, ...radio }) => ({ ...radio, problem }))),
    problems: findings.flatMap(({ problems }) => problems),
  });
}
