// What a file's name says. A number in a name is used only where the whole name has one recorder's pattern:
// `1.92M` is a frequency to some people and a rate to others.
import { basename, extname } from 'node:path';
import { parseQuantity } from '../../src/quantity.js';
import { type Datatype, parseDatatype, Q11 } from './datatypes.js';

/** URH's `.complex16s` and its like count the bits of I and Q together; the others count one component's. */
const EXTENSIONS: Readonly<Record<string, readonly string[]>> = {
  cu8: ['.cu8', '.uc8', '.complex16u', '.data'],
  ci8: ['.cs8', '.sc8', '.c8', '.complex16s'],
  ci16_le: ['.cs16', '.sc16', '.c16', '.complex32s'],
  cu16_le: ['.cu16', '.complex32u'],
  ci32_le: ['.cs32', '.sc32', '.c32'],
  cf32_le: ['.cf32', '.fc32', '.cfile', '.complex'],
  cf64_le: ['.cf64', '.fc64'],
};

export const PAIR_EXTENSION = /\.sigmf-(meta|data)$/i;
export const RAW_EXTENSIONS: readonly string[] = Object.values(EXTENSIONS).flat();
export const REAL_EXTENSIONS: readonly string[] = ['.f32', '.s16', '.s8', '.u8'];

interface Recorder {
  /** Its groups `frequency` and `rate` may end in k, M or G. */
  readonly pattern: RegExp;
  /** The prefix that the name leaves out of both. */
  readonly prefix?: string;
  readonly datatype?: string;
}

const RECORDERS: Readonly<Record<string, Recorder>> = {
  gqrx: { pattern: /^gqrx_\d{8}_\d{6}_(?<frequency>\d+)_(?<rate>\d+)_fc\.raw$/i },
  rtl_433: { pattern: /^g\d{3,}_(?<frequency>\d+(\.\d+)?M)_(?<rate>\d+(\.\d+)?k)\.(cu8|cs8|cs16|cf32)$/i },
  URH: {
    pattern:
      /^.+-\d{8}_\d{6}-(?<frequency>\d+(_\d+)?[kMG]?)Hz-(?<rate>\d+(_\d+)?[kMG]?)Sps(-\d+(_\d+)?[kMG]?Hz)?\.complex(16[su]|32[su])?$/i,
  },
  'LTE-Cell-Scanner': {
    pattern: /^f(?<frequency>\d+(\.\d+)?)_s(?<rate>\d+(\.\d+)?)_(.+_)?hackrf\.bin$/i,
    prefix: 'M',
    datatype: 'ci8',
  },
  SatDump: {
    pattern: /^\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d(-\d+)?_(?<rate>\d+)SPS_(?<frequency>\d+)Hz\.\w+$/i,
  },
  SDRconnect: { pattern: /^SDRconnect_IQ_\d{8}_\d{6}_(?<frequency>\d+)HZ\.wav$/i },
  'SDR#': { pattern: /^SDRSharp_\d{8}_\d{6}Z_(?<frequency>\d+k?)Hz_IQ\.wav$/i },
  HDSDR: { pattern: /^HDSDR_\d{8}_\d{6}Z_(?<frequency>\d+k)Hz_RF\.wav$/i },
  SDRuno: { pattern: /^SDRuno_\d{8}_\d{6}Z_(?<frequency>\d+k)Hz\.wav$/i },
  'SDR++': { pattern: /^baseband_(?<frequency>\d+)Hz_\d\d-\d\d-\d\d_\d\d-\d\d-\d{4}\.wav$/i },
  KiwiSDR: { pattern: /^\d{8}T\d{6}Z_(?<frequency>\d+)_(.+_)?iq\.wav$/i },
  hackrf_transfer: { pattern: /^HackRF_\d{8}_\d{6}Z_(?<frequency>\d+k)Hz_IQ\.wav$/i },
};

function recorderOf(path: string): Recorder | undefined {
  return Object.values(RECORDERS).find(({ pattern }) => pattern.test(basename(path)));
}

export function extensionOf(path: string): string {
  return extname(path).toLowerCase();
}

export function isSigmfPair(path: string): boolean {
  return PAIR_EXTENSION.test(path);
}

export function withoutExtension(path: string): string {
  return path.slice(0, path.length - extname(path).length);
}

export function datatypeByName(path: string): Datatype | undefined {
  if (extensionOf(path) === '.sc16q11') return Q11;
  const byExtension = Object.keys(EXTENSIONS).find((name) => EXTENSIONS[name].includes(extensionOf(path)));
  const name = /_fc\.raw$/i.test(path) ? 'cf32_le' : (byExtension ?? recorderOf(path)?.datatype);
  return name === undefined ? undefined : parseDatatype(name);
}

/** Not yet checked for sanity. */
export function numbersInName(path: string): { rate?: number; frequency?: number } {
  const recorder = recorderOf(path);
  const groups = recorder?.pattern.exec(basename(path))?.groups;
  // URH writes its decimal point as an underscore.
  const value = (text?: string): number | undefined =>
    text === undefined ? undefined : parseQuantity(text.replace('_', '.') + (recorder?.prefix ?? ''), 'frequency');
  return { rate: value(groups?.rate), frequency: value(groups?.frequency) };
}

/** SDR#, HDSDR and SDR++ also record what they demodulate, in stereo files that only the name tells from IQ. */
export function namesAudio(path: string): boolean {
  return /^((SDRSharp|HDSDR)_\d{8}_\d{6}Z_\d+k?Hz_AF|audio_\d+Hz_[\d_-]+)\.wav$/i.test(basename(path));
}
