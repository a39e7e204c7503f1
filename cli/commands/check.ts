import type { Command } from 'commander';
import type { Checked } from '../../experiments/checks/run.js';
import { RUN_FIELDS } from '../../experiments/fields.js';
import { ignoring } from '../../src/ignored.js';
import { example, WORKER_FIELDS, withFields } from '../flags/common.js';
import { FELL_SHORT, say, sayJson, warn } from '../reports/print.js';

interface CheckFlags {
  readonly junit?: string;
  readonly failures: string;
  readonly seed?: number;
  readonly workers?: number;
  readonly json?: boolean;
}

export function checkCommand(program: Command): void {
  const command = program
    .command('check')
    .description('run regression scenarios, and fail only on more than chance')
    .argument('<file>', 'the scenarios, in YAML or JSON')
    .option('--junit <file>', 'write a JUnit XML report')
    .option('--failures <dir>', 'where to save failing bursts', 'coopwave-failures')
    .option('--json', 'print the result as JSON')
    .addHelpText('after', example('coopwave check regressions.yaml --junit report.xml'));
  withFields(command, 'Options:', { seed: RUN_FIELDS.seed, ...WORKER_FIELDS }).action(check);
}

async function check(path: string, flags: CheckFlags): Promise<void> {
  const { junitXml } = await import('../../experiments/checks/junit.js');
  const { prepareChecks } = await import('../../experiments/checks/run.js');
  const { readScenarios } = await import('../../experiments/checks/scenario-file.js');
  const { detailLines } = await import('../../experiments/checks/verdict.js');
  const { localEngine } = await import('../../experiments/engine/engine.js');
  const { requireWritable, writeOutput } = await import('../../hardware/files/output.js');
  const { warnOfIgnored } = await import('../flags/ignored.js');

  const stated = await readScenarios(path, flags.seed === undefined ? {} : { seed: flags.seed }, warn);
  const checks = await prepareChecks(stated, flags.failures, warn);
  warnOfIgnored(
    flags,
    ignoring(['seed', 'workers'], !stated.some((each) => 'point' in each) && 'no scenario is simulated'),
  );
  if (flags.junit !== undefined) requireWritable(flags.junit, [path, ...checks.inputs]);

  const scenarios: Checked[] = [];
  const engine = await localEngine(flags.workers);
  try {
    for await (const checked of checks.run(engine)) {
      scenarios.push(checked);
      const { passed, name } = checked;
      if (!flags.json)
        say(
          [`${passed ? 'pass' : 'FAIL'}  ${name}`, ...detailLines(checked).map((line) => `      ${line}`)].join('\n'),
        );
    }
  } finally {
    await engine.close();
  }

  const failed = scenarios.filter(({ passed }) => !passed).length;
  if (flags.json) sayJson({ passed: failed === 0, scenarios });
  else say(`${scenarios.length - failed} passed, ${failed} failed`);
  if (flags.junit !== undefined) await writeOutput(flags.junit, [Buffer.from(junitXml(path, scenarios))]);
  if (failed > 0) process.exitCode = FELL_SHORT;
}
