// Runs a simulation for the command line: its progress, its checkpoints, and what it prints.
import { localEngine } from '../experiments/engine.js';
import { curveName, type Point } from '../experiments/experiment.js';
import { type Result, resultOf } from '../experiments/result.js';
import { csvOf } from '../experiments/result-csv.js';
import { interruptedRun, Simulation } from '../experiments/simulation.js';
import { isStream, requireWritable, writeOutput } from '../hardware/files/output.js';
import { SCHEMES } from '../src/schemes/table.js';
import { onInterrupt } from './interrupts.js';
import { counted, jsonText, rateText, say, sayJson, table, warn } from './print.js';
import { Progress } from './progress.js';

export interface SimulateFlags {
  readonly out?: string;
  readonly restart?: boolean;
  readonly workers?: number;
  readonly json?: boolean;
  readonly csv?: boolean;
}

const CHECKPOINT_MS = 2000;

/** A column that is empty in every row is left out. */
function resultTable({ points }: Result): string {
  const rate = (value: number | undefined): string => (value === undefined ? '' : rateText(value));
  const rows = points.flatMap((point) =>
    point.users.map(({ ber, berInterval, fer, ferInterval, ser, theoryBer, counts }, k) => {
      const uplink = SCHEMES[point.settings.scheme].uplink !== undefined;
      const once = (text: string): string => (k === 0 ? text : '');
      const formula = point.formulas?.users?.[k];
      return [
        ['curve', once(curveName(point))],
        ['SNR (dB)', once(`${point.snrDb}`)],
        ['blocks', once(`${point.blocks}`)],
        ['user', `${k + 1}`],
        ['BER', rate(ber)],
        ['95% interval', berInterval.map(rateText).join(' to ')],
        ['FER', rate(fer)],
        ['95% interval', ferInterval.map(rateText).join(' to ')],
        ['SER', uplink && counts.symbols.units < counts.bits.units ? rate(ser) : ''],
        ['group FER', uplink ? once(rate(point.groupFer)) : ''],
        ['closed-form BER', rate(theoryBer)],
        ['BER bound', rate(formula?.ber)],
        ['closed-form SER', rate(formula?.ser)],
        ['outage bound', once(rate(point.formulas?.groupFer))],
      ];
    }),
  );
  const columns = [...rows[0].keys()].filter((column) => rows.some((row) => row[column][1] !== ''));
  return table([
    columns.map((column) => rows[0][column][0]),
    ...rows.map((row) => columns.map((column) => row[column][1])),
  ]);
}

export async function runAndReport(
  { title, points, inputs }: { title?: string; points: Point[]; inputs: string[] },
  flags: SimulateFlags,
): Promise<void> {
  const out = flags.out === '-' ? undefined : flags.out;
  const asCsv = out?.toLowerCase().endsWith('.csv');
  const resumable = out !== undefined && !asCsv && !isStream(out);
  if (out !== undefined) requireWritable(out, inputs);
  const earlier = resumable && !flags.restart ? await interruptedRun(out, points) : undefined;
  if (earlier)
    warn(
      `resuming ${out}, which has ${counted(
        earlier.reduce((sum, { blocks }) => sum + blocks, 0),
        'block',
      )}`,
    );

  const simulation = new Simulation(points, earlier);
  const result = (): Result => resultOf(title, simulation.results);
  // One after another, so that an older checkpoint never lands on a newer one.
  let saving = Promise.resolve();
  const save = (): Promise<void> => {
    saving = saving.then(() =>
      out === undefined
        ? undefined
        : writeOutput(out, [Buffer.from(asCsv ? csvOf(result()) : jsonText(result()))], inputs),
    );
    return saving;
  };

  const engine = await localEngine(flags.workers);
  const progress = new Progress(
    points.length,
    (done) => `point ${Math.min(points.length, Math.floor(done) + 1)} of ${points.length}`,
  );
  let interrupted = false;
  onInterrupt(async () => {
    interrupted = true;
    progress.stop();
    if (!resumable) return;
    await save();
    warn(`interrupted; the same command resumes from ${out}`);
  });
  try {
    let [shown, savedAt] = [0, Number.NEGATIVE_INFINITY];
    for await (const done of simulation.run(engine)) {
      if (interrupted) continue;
      progress.advance(done - shown);
      shown = done;
      if (!resumable || performance.now() - savedAt < CHECKPOINT_MS) continue;
      await save();
      savedAt = performance.now();
    }
  } finally {
    progress.stop();
    await engine.close();
  }

  // Printed first, so that a full disk does not cost the result.
  if (flags.csv) process.stdout.write(csvOf(result()));
  else if (flags.json || flags.out === '-') sayJson(result());
  else say(resultTable(result()));
  await save();
}
