import { parse } from 'node:path';
import type { Command } from 'commander';
import { METRICS } from '../../experiments/plots/panels.js';
import type { FigureSettings } from '../../experiments/plots/save-figure.js';
import { numberField } from '../../src/fields.js';
import { example, flagOf } from '../flags/common.js';
import { warn } from '../reports/print.js';

export function plotCommand(program: Command): void {
  program
    .command('plot')
    .description('draw simulated and measured results as curves or CDFs')
    .argument('<results...>', 'result files')
    .requiredOption(
      '--out <file>',
      'a picture as .pdf, .svg or .png, or its data as .tex for pgfplots or .csv; may be repeated',
      (path: string, earlier: string[] = []) => [...earlier, path],
    )
    .option(
      '--metric <name>',
      `what to draw: ${METRICS.join(', ')}, of which the last three must be measured; or delay, age or a scheme's own metric (default: ber)`,
    )
    .option(
      '--user <n|mean|sum|min|max>',
      "one user's curves, or one that combines all users (default: a panel for each)",
    )
    .option('--x <setting>', 'a swept setting for the horizontal axis, or snr or ebn0; for --cdf, the one to pool')
    .option('--cdf', "draw the metric's distribution: over frames, over bursts, or over the points of a sweep")
    .addOption(
      flagOf(
        'width',
        numberField(
          'length',
          "lay it out for print, this wide (default: for a PDF, a journal's column of 88.9 mm)",
          50,
          500,
        ),
      ),
    )
    .option('--title <text>', "in place of the experiment's own")
    .addHelpText('after', example('coopwave plot uniform.json coded.json --metric fer --user mean --out df.svg'))
    .action(plot);
}

async function plot(paths: string[], flags: FigureSettings & { out: string[] }): Promise<void> {
  const { saveFigure } = await import('../../experiments/plots/save-figure.js');
  const { warnOfIgnored } = await import('../flags/ignored.js');
  const { readResult } = await import('../../experiments/results/file.js');

  warnOfIgnored(flags, {
    user:
      (flags.metric === 'group-fer' && 'group-fer is of all users together') ||
      (flags.cdf && flags.metric === 'snr' && 'each link has a panel'),
    width: flags.out.every((path) => /\.(tex|csv)$/i.test(path)) && 'no picture is drawn',
  });
  const distinct = new Set(paths.map((path) => parse(path).name)).size === paths.length;
  const results = [];
  for (const path of paths) {
    const result = await readResult(path);
    if (!result.complete || result.shard)
      warn(`${path} is ${result.shard ? 'only a shard' : 'unfinished'}; drawing what it has`);
    results.push({ ...result, name: distinct ? parse(path).name : path });
  }
  await saveFigure(flags.out, results, flags, paths, warn);
}
