#!/usr/bin/env node
// Each command loads what it needs only when it runs, so that --help and mistakes in flags answer at once.
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { Command, CommanderError } from 'commander';
import { explained } from '../hardware/files/file-errors.js';
import { RadioLost } from '../hardware/radio.js';
import { InputError } from '../src/errors.js';
import { airCommand } from './air.js';
import { channelCommand } from './channel.js';
import { checkCommand } from './check.js';
import { convertCommand } from './convert.js';
import { demoCommand } from './demo.js';
import { devicesCommand } from './devices.js';
import { exampleCommand } from './example.js';
import { inspectCommand } from './inspect.js';
import { endCommand, handleInterrupts } from './interrupts.js';
import { mergeCommand } from './merge.js';
import { nodeCommand } from './node.js';
import { planCommand } from './plan.js';
import { plotCommand } from './plot.js';
import { BAD_INPUT, FELL_SHORT, printable, warn } from './print.js';
import { recordCommand } from './record.js';
import { relayCommand } from './relay.js';
import { rxCommand } from './rx.js';
import { simulateCommand } from './simulate.js';
import { testbedCommand } from './testbed.js';
import { txCommand } from './tx.js';
import { workerCommand } from './worker.js';

function exitStatusFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  if (error instanceof InputError) {
    warn(error.message);
    return (error.cause as NodeJS.ErrnoException | undefined)?.code === 'EPIPE' ? FELL_SHORT : BAD_INPUT;
  }
  if (error instanceof RadioLost) {
    warn(error.message);
    return FELL_SHORT;
  }
  if (process.env.COOPWAVE_DEBUG) throw error;
  warn(`internal error: ${error}; please report it, with what COOPWAVE_DEBUG=1 prints`);
  return FELL_SHORT;
}

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
const program = new Command('coopwave')
  .description('A software-radio baseband for cooperative relaying.')
  .version(version)
  .exitOverride()
  .showHelpAfterError('(--help lists the flags, with an example)')
  .configureOutput({ outputError: (text, write) => write(printable(text.replace(/^error:/, 'coopwave:'))) })
  .addHelpText(
    'after',
    '\nNumbers may be written 2e6, 2M or 500k. The name - is standard input or output.' +
      '\nExit status: 0 done, 1 ran but fell short, 2 bad usage or input.',
  );
const signalCommands = [txCommand, channelCommand, relayCommand, rxCommand, inspectCommand, convertCommand];
const testbedCommands = [devicesCommand, recordCommand, testbedCommand, nodeCommand, airCommand];
const experimentCommands = [planCommand, simulateCommand, workerCommand, mergeCommand, plotCommand, checkCommand];
for (const addCommand of [demoCommand, exampleCommand, ...signalCommands, ...experimentCommands, ...testbedCommands])
  addCommand(program);

// Without a listener, a failed write would crash the process.
let lostOutput: unknown;
process.stdout.on('error', (error) => {
  lostOutput ??= error;
});
process.stderr.on('error', () => {});

// Our heap is small and samples pass through it fast, so by default V8 would mark all of it after every 15 MB of them.
setFlagsFromString('--heap-growing-percent=1000');
handleInterrupts();

try {
  await program.parseAsync();
  await new Promise((resolve) => process.stdout.write('', () => setImmediate(resolve)));
  if (lostOutput) throw explained(lostOutput, 'write', 'standard output');
  await endCommand();
} catch (error) {
  const status = exitStatusFor(error);
  await endCommand();
  // A pipe that is still being read would keep the process waiting.
  process.stderr.write('', () => process.stdout.write('', () => process.exit(status)));
}
