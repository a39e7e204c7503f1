import type { Command } from 'commander';
import type { ThroughFlags } from './captures.js';
import { choice, example, number, offsetFlag, outDatatypeFlag, user, withSampleFlags } from './flags.js';
import { counted, FELL_SHORT, report, warn } from './print.js';

interface RelayFlags extends ThroughFlags {
  readonly mode: 'df' | 'af';
  readonly ratio?: number;
  readonly baseUser?: 1 | 2;
  readonly offset?: number;
}

export function relayCommand(program: Command): void {
  const command = program
    .command('relay')
    .description('forward the bursts in a capture, as a relay would')
    .argument('<in>', 'what the relay heard')
    .argument('<out>', 'the capture to write')
    .addOption(choice('--mode <mode>', 'decode or amplify, then forward', ['df', 'af']).makeOptionMandatory())
    .option('--ratio <d1/d2>', 'for df: the constellation to send (default: the one heard)', number)
    .option('--base-user <1|2>', 'for df: who gets the base layer (default: as heard)', user)
    .addOption(offsetFlag())
    .addOption(outDatatypeFlag())
    .addHelpText('after', example('coopwave relay at-relay.sigmf-meta relay.sigmf-meta --mode df --ratio 2.5'));
  withSampleFlags(command).action(forward);
}

async function forward(input: string, out: string, flags: RelayFlags): Promise<void> {
  const { through } = await import('../blocks/through.js');
  const { talliedRelay } = await import('../flowgraphs/relay.js');
  const { RelayTally } = await import('../flowgraphs/relay-tally.js');
  const { checkedLink } = await import('../src/burst/link.js');
  const { openEnds, save } = await import('./captures.js');

  const { capture, datatype } = await openEnds(input, out, flags);
  const link = checkedLink({ sampleRate: capture.sampleRate, symbolRate: flags.symbolRate, offsetHz: flags.offset });
  const tally = new RelayTally();
  const flowgraph = talliedRelay({ ...flags, ...link }, tally);
  const settings = { ...link, datatype: datatype.name, frequency: capture.frequency, inputs: capture.files };
  const { samples } = await save(out, through(capture.read(), flowgraph), settings);

  const { bursts, expected, forwarded } = tally;
  const text = `Heard ${counted(bursts, 'burst')}, and forwarded ${forwarded} of ${counted(expected, 'frame')}.`;
  report({ ...flags, out }, { bursts, frames: { expected, forwarded }, samples }, text);
  if (bursts === 0) warn(`no burst found in ${capture.name}; check --sample-rate, --symbol-rate and --offset`);
  if (forwarded < expected || forwarded === 0) process.exitCode = FELL_SHORT;
}
