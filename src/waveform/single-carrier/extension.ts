// In format version 2, the header goes on in extension blocks. Each is coded as the header is, and they precede the payload.
import { concatenate, type Iq, sampleCount } from '../../dsp/iq.js';
import { CRC_BYTES, withCrc } from '../../fec/crc32.js';
import { type Observation, partOf } from '../../modem/observation.js';
import { HEADER_SYMBOLS } from './format.js';
import { demodulateHeader, HEADER_BYTES, type Header, modulateHeader } from './header.js';

const BLOCK_BYTES = HEADER_BYTES - CRC_BYTES;

/** The first byte of the first block is their number. */
function blocksFor(extension: Uint8Array): number {
  return Math.ceil((1 + extension.length) / BLOCK_BYTES);
}

export function extensionSymbols({ extension }: Pick<Header, 'extension'> = {}): number {
  return extension ? blocksFor(extension) * HEADER_SYMBOLS : 0;
}

/** The symbols that follow the header. */
export function withExtension({ extension }: Pick<Header, 'extension'>, payload: Iq): Iq {
  if (!extension) return payload;
  const count = blocksFor(extension);
  const bytes = new Uint8Array(count * BLOCK_BYTES);
  bytes.set([count, ...extension]);
  const blocks = Array.from({ length: count }, (_, k) => bytes.subarray(k * BLOCK_BYTES, (k + 1) * BLOCK_BYTES));
  return concatenate([...blocks.map((block) => modulateHeader(withCrc(block))), payload]);
}

/** Parts what followed a header into its extension and the payload. Nothing, if a block fails its CRC. */
export function readExtension(
  header: Header,
  heard: Observation,
): { header: Header; payload: Observation } | undefined {
  if (!header.extension) return { header, payload: heard };
  const total = sampleCount(heard.symbols);
  const bytes: number[] = [];
  let end = 0;
  do {
    end += HEADER_SYMBOLS;
    const block = end <= total && demodulateHeader(partOf(heard, end - HEADER_SYMBOLS, end));
    if (!block) return undefined;
    bytes.push(...block.subarray(0, BLOCK_BYTES));
  } while (bytes.length < bytes[0] * BLOCK_BYTES);
  return {
    header: { ...header, payloadSymbols: total - end, extension: Uint8Array.from(bytes.slice(1)) },
    payload: partOf(heard, end, total),
  };
}
