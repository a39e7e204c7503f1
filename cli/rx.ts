import { type Command, InvalidArgumentError } from 'commander';
import { InputError } from '../src/errors.js';
import { anyUser, example, offsetFlag, withSampleFlags } from './flags.js';
import { FELL_SHORT, report, warn } from './print.js';
import { type RadioFlags, withRadioFlags } from './radio-flags.js';

interface RxFlags extends RadioFlags {
  readonly user: number;
  readonly out: string;
  readonly transfer?: number;
  readonly offset?: number;
}

const MAX_SOURCES = 64;

function transferId(text: string): number {
  if (!/^[0-9a-f]{1,8}$/i.test(text))
    throw new InvalidArgumentError('Write the 8 hexadecimal digits that tx or rx printed.');
  return Number.parseInt(text, 16);
}

export function rxCommand(program: Command): void {
  const command = program
    .command('rx')
    .description("recover one user's file, combining every copy in the sources")
    .argument('<source...>', 'captures of what the user heard, or radios')
    .requiredOption('--user <n>', 'whose data to recover: 1 or 2, or any source of an uplink', anyUser)
    .requiredOption('--out <file>', 'written only if whole; otherwise FILE.partial is')
    .option('--transfer <id>', 'which transfer, if there are several (default: the first whole one)', transferId)
    .addOption(offsetFlag())
    .addHelpText(
      'after',
      example(
        'coopwave rx direct.sigmf-meta relayed.sigmf-meta --user 1 --out a.txt',
        'coopwave rx hackrf: --frequency 915M --user 1 --out a.txt',
      ),
    );
  withSampleFlags(withRadioFlags(command, { listens: true })).action(receive);
}

async function receive(sources: string[], flags: RxFlags): Promise<void> {
  const { replay } = await import('../flowgraphs/replay.js');
  const { openSource } = await import('./captures.js');
  const { withProgress } = await import('./progress.js');
  const { endingOnInterrupt, reportLosses } = await import('./radios.js');
  const { replayResult, replayText, replayWarnings } = await import('./rx-report.js');

  if (sources.length > MAX_SOURCES)
    throw new InputError(`rx combines at most ${MAX_SOURCES} sources, not ${sources.length}`);
  if (sources.indexOf('-') !== sources.lastIndexOf('-'))
    throw new InputError('standard input can be read only once; name - once');
  const opened = await Promise.all(sources.map((source) => openSource(source, flags, { offsetHz: flags.offset })));
  const captures = opened.some(({ live }) => live) ? opened.map(endingOnInterrupt) : opened;
  const received = await withProgress(captures, (watched) =>
    replay(watched, { ...flags, transferId: flags.transfer, offsetHz: flags.offset }),
  );

  report(flags, { ...replayResult(received), ...reportLosses(captures) }, replayText(received, flags.user));
  for (const warning of replayWarnings(received, flags.user, flags.out)) warn(warning);
  if (!received.outcome?.complete) process.exitCode = FELL_SHORT;
}
