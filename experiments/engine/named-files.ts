// The files that a point's settings name. Each thread reads them for itself, and keeps the latest.
import { statSync } from 'node:fs';
import type { Trace } from '../../src/channel/trace.js';
import type { Iq } from '../../src/dsp/iq.js';
import { schemeNamed } from '../../src/schemes/table.js';
import type { Point, PointSettings } from '../experiment.js';
import { simulatedLink } from './waveform-settings.js';

export function namedFiles({ trace, interferer }: PointSettings): string[] {
  return [trace, interferer].filter((path) => path !== undefined);
}

/** Changes when the file does. */
export function stampOf(path: string): string {
  return `${path} ${statSync(path, { throwIfNoEntry: false })?.mtimeMs}`;
}

const latest: Record<string, { key: string; content: unknown }> = {};

function kept<T>(kind: string, key: string, read: () => T): T {
  if (latest[kind]?.key !== key) latest[kind] = { key, content: read() };
  return latest[kind].content as T;
}

export async function readNamedFiles(
  settings: PointSettings,
  nodes: readonly string[],
  onWarning?: (text: string) => void,
): Promise<{ trace?: Trace; recording?: Iq }> {
  if (namedFiles(settings).length === 0) return {};
  const { readRows } = await import('../../hardware/traces/rows.js');
  const { traceOf } = await import('../../hardware/traces/trace.js');
  const { readInterferer } = await import('../../hardware/captures/whole.js');
  const [{ trace, interferer }, { sampleRate }] = [settings, simulatedLink(settings)];
  return {
    trace: trace
      ? traceOf(await kept('trace', stampOf(trace), () => readRows(trace)), settings, nodes, onWarning)
      : undefined,
    recording: interferer
      ? await kept('interferer', `${stampOf(interferer)} ${sampleRate}`, () =>
          readInterferer(interferer, sampleRate, onWarning),
        )
      : undefined,
  };
}

/** Finds the mistakes in all the points' files before any point is run. */
export async function checkNamedFiles(points: readonly Point[], onWarning: (text: string) => void): Promise<void> {
  const warnings = new Set<string>();
  for (const settings of new Set(points.map((point) => point.settings))) {
    if (namedFiles(settings).length === 0) continue;
    const { nodes } = await schemeNamed(settings.scheme).protocol(settings, 1);
    await readNamedFiles(settings, nodes, (text) => warnings.add(text));
  }
  for (const text of warnings) onWarning(text);
}
