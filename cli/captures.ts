// How the shared flags reach the captures that a command reads and writes.
import { type Datatype, parseDatatype } from '../hardware/captures/datatypes.js';
import { datatypeByName } from '../hardware/captures/names.js';
import { type Capture, describeCapture, openCapture } from '../hardware/captures/reader.js';
import {
  type CaptureSettings,
  outputDatatype,
  type Written,
  writeCapture,
  writesSigmf,
} from '../hardware/captures/writer.js';
import { isStream, requireWritable } from '../hardware/files/output.js';
import { DEFAULT_LINK } from '../src/burst/link.js';
import type { Iq } from '../src/dsp/iq.js';
import type { SampleFlags } from './flags.js';
import { counted, warn } from './print.js';

export interface ThroughFlags extends SampleFlags {
  readonly outDatatype?: string;
}

/** Opens a capture, and prints what is doubtful about it. */
export async function openSource(path: string, flags: SampleFlags): Promise<Capture> {
  const capture = await openCapture(path, flags);
  for (const warning of capture.warnings) warn(warning);
  return capture;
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
  const capture = await openSource(input, { ...flags, datatype: outputOnly ? undefined : given });
  requireWritable(out, capture.files);
  return { capture, datatype: outputDatatype(out, fitsOutput ? given : flags.outDatatype) };
}

/** Asks the reader itself, so that a name or a leftover sidecar that would mislead it is caught too. */
async function warnIfMisread(out: string, { sampleRate, datatype }: CaptureSettings): Promise<void> {
  // The file is whole by now, so failing to read it back, as in a write-only folder, must not fail the command.
  const told = await describeCapture(out).catch(() => undefined);
  if (!told) return;
  if (told.metaPath) warn(`${told.metaPath} describes an older ${out}, and would be read with this one; delete it`);
  const format = outputDatatype(out, datatype).name;
  if (told.datatype && told.datatype.name !== format) {
    warn(`${out} would be taken for ${told.datatype.name}; --datatype ${format} will be needed to read it`);
  }
  if (sampleRate === undefined || sampleRate === (told.sampleRate ?? DEFAULT_LINK.sampleRate)) return;
  const cause =
    told.sampleRate === undefined
      ? 'does not record its rate'
      : `would be read at ${told.sampleRate} samples a second, going by ${told.sidecars?.[0] ?? 'its name'}`;
  warn(`${out} ${cause}; --sample-rate ${sampleRate} will be needed to read it`);
}

/** Writes a capture, and warns if its format could not hold it. */
export async function save(out: string, samples: AsyncIterable<Iq>, settings: CaptureSettings): Promise<Written> {
  const written = await writeCapture(out, samples, settings);
  if (written.clipped > 0) warn(`${counted(written.clipped, 'value')} clipped; lower the level, or write cf32_le`);
  if (!isStream(out) && !writesSigmf(out)) await warnIfMisread(out, settings);
  return written;
}
