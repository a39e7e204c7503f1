import type { Trace } from '../../src/channel/trace.js';
import type { TraceChoice } from '../../src/channel/trace-fields.js';
import { cached } from '../files/cache.js';
import { readRows } from './rows.js';
import { traceOf } from './trace.js';

export interface TraceOptions {
  /** The reference for a trace whose values are SNRs, unless the user chose one. */
  readonly snrDb?: number;
  /** The hash that the file must have. */
  readonly hash?: string;
  onWarning?(text: string): void;
}

/** The gains among these nodes, and the file's hash. */
export async function readTrace(
  path: string,
  { traceNodes, traceChannel, traceReference }: TraceChoice,
  nodes: readonly string[],
  { snrDb, hash, onWarning }: TraceOptions,
): Promise<{ trace: Trace; hash: string }> {
  const options = [traceNodes, traceChannel, traceReference, snrDb, nodes];
  const made = await cached({ kind: 'trace', path, options, hash }, async () => {
    const rows = await cached({ kind: 'rows', path, hash }, () => readRows(path));
    const reference = traceReference ?? (rows.areSnrs ? snrDb : undefined);
    const warnings: string[] = [];
    const choice = { trace: path, traceNodes, traceChannel, traceReference: reference };
    return { trace: traceOf(rows, choice, nodes, (text) => warnings.push(text)), hash: rows.hash, warnings };
  });
  for (const text of made.warnings) onWarning?.(text);
  return made;
}
