// How the shared flags reach the captures that a command reads and writes.
import { type Datatype, parseDatatype } from '../hardware/captures/datatypes.js';
import { datatypeByName } from '../hardware/captures/raw.js';
import { type Capture, describeCapture, openCapture } from '../hardware/captures/reader.js';
import { type CaptureSettings, outputDatatype, type Written, writeCapture } from '../hardware/captures/writer.js';
import { requireWritable } from '../hardware/files/output.js';
import type { Iq } from '../src/dsp/iq.js';
import type { SampleFlags } from './flags.js';
import { counted, warn } from './print.js';

export interface ThroughFlags extends SampleFlags {
  readonly outDatatype?: string;
}

/**
 * Opens the input of a command that also writes a capture. `--datatype` goes to whichever of the two does not say
 * its own format. If both do, it overrules the input, unless it only repeats what the output's name says.
 */
export async function openEnds(
  input: string,
  out: string,
  flags: ThroughFlags,
): Promise<{ capture: Capture; datatype: Datatype }> {
  const given = flags.datatype === undefined ? undefined : parseDatatype(flags.datatype).name;
  const fitsOutput = flags.outDatatype === undefined && (datatypeByName(out)?.name ?? given) === given;
  const outputOnly = given !== undefined && fitsOutput && (await describeCapture(input)).datatype !== undefined;
  const capture = await openCapture(input, { ...flags, datatype: outputOnly ? undefined : given });
  requireWritable(out, capture.files);
  return { capture, datatype: outputDatatype(out, fitsOutput ? given : flags.outDatatype) };
}

/** Writes a capture, and warns if its format could not hold it. */
export async function save(out: string, samples: AsyncIterable<Iq>, settings: CaptureSettings): Promise<Written> {
  const written = await writeCapture(out, samples, settings);
  if (written.clipped > 0) warn(`${counted(written.clipped, 'value')} clipped; lower the level, or write cf32_le`);
  return written;
}
