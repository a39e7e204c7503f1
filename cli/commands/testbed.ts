import { appendFileSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import { InputError } from '../../src/errors.js';
import { ignoredTransmit, requireDashboardAt, type Testbed } from '../../testbed/settings.js';
import type { TestbedEvent } from '../../testbed/supervisor.js';
import { example, sourcesIn, withSourceFlags } from '../flags/common.js';
import { type DashboardFlags, dashboardFlag } from '../flags/dashboard.js';
import { transmitFlag } from '../flags/radio.js';
import { onInterrupt } from '../interrupts.js';
import { FELL_SHORT, say, sayJson, warn } from '../reports/print.js';

interface TestbedFlags extends DashboardFlags {
  readonly out: string;
  readonly transmit?: boolean;
  readonly json?: boolean;
}

export function testbedCommand(program: Command): void {
  withSourceFlags(program.command('testbed'))
    .description("start a testbed's local nodes, watch them, and sum up")
    .argument('<file>', "the testbed's file")
    .requiredOption('--out <dir>', 'the folder for user1.bin and the others, log.jsonl and any recordings')
    .addOption(transmitFlag())
    .addOption(dashboardFlag())
    .option('--json', 'print the summary as JSON')
    .addHelpText(
      'after',
      example(
        'coopwave testbed lab.yaml --user1 a.txt --user2 b.png --out run',
        '# coopwave example virtual > lab.yaml makes such a file',
      ),
    )
    .action(run);
}

function sourcesFor({ nodes }: Testbed, flags: TestbedFlags): Map<number, string> {
  const sources = sourcesIn(flags);
  const fed = nodes.flatMap(({ feeds }) => feeds);
  const lacking = nodes.flatMap(({ feeds, remote }) => (remote ? [] : feeds)).some((user) => !sources.has(user));
  if (lacking || [...sources.keys()].some((user) => !fed.includes(user)))
    throw new InputError(
      `this testbed takes its data from ${fed.map((user) => `--user${user}`).join(', ')}; give those, and no others`,
    );
  return sources;
}

async function run(path: string, flags: TestbedFlags): Promise<void> {
  const { requireLeave } = await import('../../testbed/node/node-radio.js');
  const { readTestbed } = await import('../../testbed/settings-file.js');
  const { runTestbed } = await import('../../testbed/run.js');
  const { attempt } = await import('../../hardware/files/file-errors.js');
  const { requireOneStandardInput } = await import('../../hardware/files/input.js');
  const { requireWritable } = await import('../../hardware/files/output.js');
  const { warnOfIgnored } = await import('../flags/ignored.js');
  const { TestbedStatus } = await import('../reports/testbed-status.js');

  const stated = await readTestbed(path);
  for (const warning of stated.warnings) warn(warning);
  warnOfIgnored(flags, { transmit: ignoredTransmit(stated.nodes) });
  const testbed = { ...stated, transmit: flags.transmit ?? stated.transmit };
  for (const node of testbed.nodes) if (!node.remote) requireLeave(testbed, node);
  if (flags.dashboard) requireDashboardAt(testbed.nodes.find(({ remote }) => !remote)?.name ?? '', testbed);
  const sources = sourcesFor(testbed, flags);
  requireOneStandardInput([...sources.values()]);
  const log = join(flags.out, 'log.jsonl');
  attempt('write', flags.out, () => mkdirSync(flags.out, { recursive: true }));
  const recordings = testbed.nodes.flatMap(({ name, record }) =>
    record ? [`${name}.sigmf-meta`, `${name}.sigmf-data`] : [],
  );
  const files = testbed.nodes.flatMap(({ users }) =>
    users.flatMap((user) => [`user${user}.bin`, `user${user}.bin.partial`]),
  );
  for (const name of ['log.jsonl', ...files, ...recordings])
    requireWritable(join(flags.out, name), [path, ...sources.values()]);
  attempt('write', log, () => writeFileSync(log, ''));

  const status = new TestbedStatus(testbed);
  const stop = new AbortController();
  let logFailure: unknown;
  const write = (entry: object): void => {
    try {
      attempt('write', log, () =>
        appendFileSync(log, `${JSON.stringify({ version: 1, wall: status.seconds(), ...entry })}\n`),
      );
    } catch (error) {
      logFailure ??= error;
      stop.abort();
    }
  };
  const emit = (event: TestbedEvent): void => {
    write(event);
    status.note(event);
  };

  const program = fileURLToPath(new URL('./main.js', import.meta.url));
  const running = runTestbed({
    program,
    path,
    testbed,
    sources,
    folder: flags.out,
    dashboard: flags.dashboard,
    signal: stop.signal,
    emit,
  })
    .finally(() => status.stop())
    .then(() => {
      const summary = status.summary();
      write({ node: 'testbed', event: 'summary', ...summary });
      if (flags.json) sayJson(summary);
      else say(`${status.summaryText()}\nThe log is in ${log}.`);
      for (const name of summary.users.flatMap(({ user, complete }) =>
        complete ? [] : join(flags.out, `user${user}.bin`),
      )) {
        if (existsSync(name)) warn(`${name} is from an earlier run, and was left as it was`);
      }
      if (!summary.complete) process.exitCode = FELL_SHORT;
    });
  onInterrupt(() => {
    stop.abort();
    return running;
  });
  await running;
  if (logFailure) throw logFailure;
}
