import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Command } from 'commander';
import { PACKAGE_ROOT } from '../hardware/files/package-root.js';
import { airCommand } from './air.js';
import { channelCommand } from './channel.js';
import { checkCommand } from './check.js';
import { convertCommand } from './convert.js';
import { demoCommand } from './demo.js';
import { devicesCommand } from './devices.js';
import { exampleCommand } from './example.js';
import { inspectCommand } from './inspect.js';
import { mergeCommand } from './merge.js';
import { nodeCommand } from './node.js';
import { planCommand } from './plan.js';
import { plotCommand } from './plot.js';
import { printable } from './print.js';
import { recordCommand } from './record.js';
import { relayCommand } from './relay.js';
import { rxCommand } from './rx.js';
import { selftestCommand } from './selftest.js';
import { simulateCommand } from './simulate.js';
import { testbedCommand } from './testbed.js';
import { txCommand } from './tx.js';
import { workerCommand } from './worker.js';

/** The whole command line: every command, with its flags. */
export function newProgram(): Command {
  const { version } = createRequire(import.meta.url)(join(PACKAGE_ROOT, 'package.json')) as { version: string };
  const program = new Command('coopwave')
    .description('A software-radio baseband for cooperative relaying.')
    .version(version)
    .exitOverride()
    .showHelpAfterError('(--help lists the flags, with an example)')
    .configureOutput({ outputError: (text, write) => write(printable(text.replace(/^error:/, 'coopwave:'))) })
    .addHelpText(
      'after',
      '\nNumbers may be written 2e6, 2M, 500k or with a unit, such as 915MHz. The name - is standard input or output.' +
        '\nExit status: 0 done, 1 ran but fell short, 2 bad usage or input.',
    );
  const signalCommands = [txCommand, channelCommand, relayCommand, rxCommand, inspectCommand, convertCommand];
  const testbedCommands = [devicesCommand, selftestCommand, recordCommand, testbedCommand, nodeCommand, airCommand];
  const experimentCommands = [planCommand, simulateCommand, workerCommand, mergeCommand, plotCommand, checkCommand];
  for (const addCommand of [demoCommand, exampleCommand, ...signalCommands, ...experimentCommands, ...testbedCommands])
    addCommand(program);

  return program;
}
