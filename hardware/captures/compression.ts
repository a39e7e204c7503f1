import { InputError } from '../../src/errors.js';

/** How each begins, in hexadecimal: long enough that samples do so less than once in 10^8 files. */
const SIGNATURES: Readonly<Record<string, RegExp>> = {
  gzip: /^1f8b08[01]/,
  xz: /^fd377a585a00/,
  zip: /^504b0304/,
  zstd: /^28b52ffd/,
  bzip2: /^425a683.314159265359/,
  '7z': /^377abcaf271c/,
};

export const SIGNATURE_BYTES = 12;

/** Compressed bytes would read as loud noise, in any integer format. */
export function requireUncompressed(name: string, head: Buffer): void {
  const hex = head.toString('hex');
  const kind = Object.keys(SIGNATURES).find((key) => SIGNATURES[key].test(hex));
  if (kind) throw new InputError(`${name} is compressed with ${kind}; unpack it first`);
}
