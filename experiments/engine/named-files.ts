// The files that a point's settings name. A process reads each once, into memory that its threads share.
import { cached } from '../../hardware/files/cache.js';
import type { Trace } from '../../src/channel/trace.js';
import type { Iq } from '../../src/dsp/iq.js';
import type { FileHashes, PointSettings } from '../experiment.js';
import { simulatedLink } from './waveform-settings.js';

export interface NamedFiles {
  readonly trace?: Trace;
  readonly recording?: Iq;
  readonly hashes?: FileHashes;
}

export function namedFiles({ trace, interferer }: PointSettings): string[] {
  return [trace, interferer].filter((path) => path !== undefined);
}

/** Fails if the settings have hashes, and a file has another. */
export async function readNamedFiles(
  settings: PointSettings,
  nodesOf: () => readonly string[] | Promise<readonly string[]>,
  onWarning?: (text: string) => void,
): Promise<NamedFiles> {
  const { trace, traceHash, interferer, interfererHash } = settings;
  const { sampleRate } = simulatedLink(settings);
  const traced = trace
    ? await (await import('../../hardware/traces/read.js')).readTrace(trace, settings, await nodesOf(), {
        hash: traceHash,
        onWarning,
      })
    : undefined;
  const recorded = interferer
    ? await cached({ kind: 'interferer', path: interferer, options: sampleRate, hash: interfererHash }, async () =>
        (await import('../../hardware/captures/whole.js')).readInterferer(interferer, sampleRate, onWarning),
      )
    : undefined;
  return {
    trace: traced?.trace,
    recording: recorded?.samples,
    hashes: { ...(traced && { traceHash: traced.hash }), ...(recorded && { interfererHash: recorded.hash }) },
  };
}
