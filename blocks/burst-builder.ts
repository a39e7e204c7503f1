import { map, type OperatorFunction } from 'rxjs';
import type { Iq } from '../src/dsp/iq.js';
import type { Packet } from '../src/waveform/packet.js';
import { singleCarrier } from '../src/waveform/single-carrier/index.js';
import type { Waveform } from '../src/waveform/waveform.js';

/** All the symbols of one burst, at its packet's power. */
export interface Burst {
  readonly symbols: Iq;
}

/**
 * Puts the preamble and the coded header before a packet's payload, and pilots among it.
 * N symbols become 544 + 16 (78 + ceil(N / 15)).
 * @example burstBuilder()
 */
export function burstBuilder(waveform: Waveform = singleCarrier): OperatorFunction<Packet, Burst> {
  return map((packet) => ({ symbols: waveform.build(packet) }));
}
