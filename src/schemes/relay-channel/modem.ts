import type { Iq } from '../../dsp/iq.js';
import { packBits, unpackBits } from '../../fec/bits.js';
import { passesCrc, withCrc } from '../../fec/crc32.js';
import { TurboCodec } from '../../fec/turbo-codec.js';
import { hardDecisions } from '../../modem/combining.js';
import { Modulation } from '../../modem/modulation.js';
import type { Observation } from '../../modem/observation.js';
import type { RelaySettings } from './settings.js';

/** With the CRC, by which a node knows that it has a block wholly right. */
export const BLOCK_BITS = 1536;
export const DATA_BITS = BLOCK_BITS - 32;

/** Between a flow's bits and the symbols of a slot. */
export interface BlockModem {
  readonly bits: number;
  /** An even number, for Alamouti's pairs. */
  readonly symbols: number;
  encode(bits: Uint8Array): Iq;
  decode(heard: Observation): { bits: Uint8Array; ok: boolean };
}

export function withCheck(data: Uint8Array): Uint8Array {
  return unpackBits(withCrc(packBits(data)), BLOCK_BITS);
}

/** With `checked`, the flow's bits of an uncoded block include its CRC, so that errors are counted in all that is sent. */
export function blockModem({ modulation, code }: RelaySettings, checked: boolean): BlockModem {
  const modem = new Modulation(modulation);
  if (code === 'none') {
    const bits = checked ? BLOCK_BITS : DATA_BITS;
    return {
      bits,
      symbols: modem.symbolsFor(BLOCK_BITS),
      encode: (data) => modem.modulate(checked ? data : withCheck(data)),
      decode(heard) {
        const block = hardDecisions(modem.llrs(heard));
        return { bits: block.subarray(0, bits), ok: passesCrc(packBits(block)) };
      },
    };
  }
  const turbo = new TurboCodec({ blockBits: BLOCK_BITS });
  const symbols = 2 * Math.ceil(modem.symbolsFor(turbo.codedBits) / 2);
  return {
    bits: turbo.dataBits,
    symbols,
    encode(data) {
      const padded = new Uint8Array(symbols * modem.bitsPerSymbol);
      padded.set(turbo.encode(data));
      return modem.modulate(padded);
    },
    decode: (heard) => turbo.decode(modem.llrs(heard).subarray(0, turbo.codedBits)),
  };
}
