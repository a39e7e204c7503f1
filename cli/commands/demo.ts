import { join } from 'node:path';
import type { Command } from 'commander';
import type { FileOutcome } from '../../blocks/reassembly.js';
import { PACKAGE_ROOT } from '../../hardware/files/package-root.js';
import { integerField } from '../../src/fields.js';
import { example, flagOf } from '../flags/common.js';
import { FELL_SHORT, say, sayJson, table } from '../reports/print.js';

interface DemoFlags {
  readonly out: string;
  readonly user1?: string;
  readonly user2?: string;
  readonly seed: number;
  readonly json?: boolean;
}

export function demoCommand(program: Command): void {
  program
    .command('demo')
    .description('send two files over emulated fading links, with and without a relay')
    .option('--out <dir>', 'the folder for the captures, the files and a picture', 'coopwave-demo')
    .option('--user1 <file>', "user 1's data (default: this package's burst-format.md)")
    .option('--user2 <file>', "user 2's data (default: this package's architecture.md)")
    .addOption(flagOf('seed', integerField('for noise and fades', 0, 2 ** 32 - 1)).default(1))
    .option('--json', 'print the result as JSON')
    .addHelpText('after', example('coopwave demo --out /tmp/demo'))
    .action(demonstrate);
}

function packaged(name: string): string {
  return join(PACKAGE_ROOT, 'docs', name);
}

function verdict(outcome: FileOutcome | undefined): string {
  if (!outcome) return 'nothing';
  return `${outcome.frames.delivered} of ${outcome.frames.expected} frames${outcome.complete ? ', verified' : ''}`;
}

async function demonstrate(flags: DemoFlags): Promise<void> {
  const { DEMO_LINKS, runDemo } = await import('../demo/run.js');
  const files = [flags.user1 ?? packaged('burst-format.md'), flags.user2 ?? packaged('architecture.md')] as const;
  const users = await runDemo(files, flags.out, flags.seed);
  if (!users.every(({ withRelay }) => withRelay?.complete)) process.exitCode = FELL_SHORT;
  if (flags.json) return sayJson({ folder: flags.out, users });

  const links = Object.entries(DEMO_LINKS).map(([name, { snrDb, fading, cfoHz = 0 }]) => [
    name.replace('-', ' → '),
    `${snrDb} dB`,
    fading,
    `${(cfoHz / 1000).toFixed(1)} kHz`,
  ]);
  const results = users.map(({ user, file, alone, withRelay }) => [
    `user ${user}`,
    file,
    verdict(alone),
    verdict(withRelay),
  ]);
  const heard = ['bs', 'relay'].map((sender) => join(flags.out, `${sender}-user1.sigmf-meta`)).join(' ');
  say(
    [
      'A base station sent two files in one 16-QAM signal, and a relay decoded and forwarded it.',
      table([['link', 'mean Es/N0', 'fading', 'frequency offset'], ...links]),
      table([['', 'file', 'without the relay', 'with the relay'], ...results]),
      `The captures, the received files and constellations.png are in ${flags.out}. To replay user 1's:\n` +
        `  npx coopwave rx ${heard} --user 1 --out again.bin`,
    ].join('\n\n'),
  );
}
