// How each container begins. Each pattern is long enough that samples match it less than once in 10^8 files.
import { crc32 } from 'node:zlib';
import { InputError } from '../../src/errors.js';
import { type Content, HEAD_BYTES } from '../files/content.js';
import { isText } from '../files/text.js';

/** Over the first bytes, in hexadecimal. */
const hex =
  (pattern: RegExp) =>
  (head: Buffer): boolean =>
    pattern.test(head.toString('hex', 0, 16));
const letters =
  (pattern: RegExp) =>
  (head: Buffer): boolean =>
    pattern.test(head.toString('latin1', 0, 300));

export function hasSdriqCrc(head: Buffer): boolean {
  return head.length >= 32 && crc32(head.subarray(0, 28)) === head.readUInt32LE(28);
}

const READABLE = {
  gzip: hex(/^1f8b08[01]/),
  xz: hex(/^fd377a585a00/),
  zip: hex(/^504b0304/),
  tar: letters(/^.{257}ustar/s),
  wav: letters(/^(RIFF|RF64|BW64).{4}WAVE/s),
  // A dictionary whose first key is a short symbol. Before version 3.9 it was written as a list of pairs.
  gnuradio: hex(/^0[79]0702000[47](73747274|76657273|72785f|6279746573|63706c78|74797065|73697a65)/),
  npy: letters(/^\x93NUMPY/),
  mat: letters(/^MATLAB 5\.0/),
  ziq: letters(/^ZIQ_/),
  sdriq: hasSdriqCrc,
};

export type Container = keyof typeof READABLE | 'text';

const VIA_NUMPY = 'and save the samples with numpy.save';
const unpack = (command: string): string => `unpack it first, or pipe it in with ${command}`;

/** Formats that are not read, each with a way out. */
const FOREIGN: readonly (readonly [matches: (head: Buffer) => boolean, what: string, remedy: string])[] = [
  [hex(/^28b52ffd/), 'compressed with zstd', unpack('zstd -dc')],
  [hex(/^425a683.314159265359/), 'compressed with bzip2', unpack('bzip2 -dc')],
  [hex(/^04224d18/), 'compressed with LZ4', unpack('lz4 -dc')],
  [hex(/^377abcaf271c/), 'compressed with 7z', 'unpack it first'],
  [letters(/^MATLAB 7\.3/), 'a MATLAB 7.3 file, which is HDF5', "save it again with save(..., '-v7')"],
  [letters(/^Octave-1-[LB]/), "in Octave's own format", 'save it again with save -v7'],
  [letters(/^\x89HDF/), 'an HDF5 file, as Digital RF writes', `read it with h5py or digital_rf, ${VIA_NUMPY}`],
  [letters(/^BLUE(EEEI|IEEE)/), 'an X-Midas BLUE file', "convert it with sigmf-python's sigmf_convert"],
  [letters(/^\{TYPE: ?SM/), 'a Rohde & Schwarz waveform (.wv)', `load it with RsWaveform, ${VIA_NUMPY}`],
  [letters(/^TDSm/), 'an NI TDMS file', `read it with npTDMS, ${VIA_NUMPY}`],
  [letters(/^ZIQ2/), 'a SatDump ZIQ2 file', 'record it in SatDump as cs16 instead'],
  [hex(/^(d4c3b2a1|4d3cb2a1|a1b2c3d4|0a0d0d0a)/), 'a packet capture (pcap)', `extract the payloads, ${VIA_NUMPY}`],
  [letters(/^fLaC/), 'a FLAC file', 'decode it to WAV with flac -d'],
  [
    letters(/^(riff.\x91|RIFX.{4}WAVE|FORM.{4}AIF|OggS)/s),
    'a Wave64, RIFX, AIFF or Ogg file',
    'convert it to WAV with sox',
  ],
  [letters(/^(\x89PNG|%PDF-)/), 'a picture or a document', 'name a capture'],
];

/** Undefined for bare samples. A format that is not read is refused by its name. */
export function containerOf(content: Content): Container | undefined {
  const head = content.peek(0, HEAD_BYTES);
  const [, what, remedy] = FOREIGN.find(([matches]) => matches(head)) ?? [];
  if (what) throw new InputError(`${content.name} is ${what}; ${remedy}`);
  const readable = Object.entries(READABLE).find(([, matches]) => matches(head))?.[0] as Container | undefined;
  return readable ?? (isText(head) ? 'text' : undefined);
}
