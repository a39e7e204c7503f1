import { map, type OperatorFunction } from 'rxjs';
import type { Iq } from '../src/dsp/iq.js';
import { buildBurst, type Packet } from '../src/waveform/single-carrier/builder.js';

/** All the symbols of one burst, at unit mean energy. */
export interface Burst {
  readonly symbols: Iq;
}

/**
 * Puts the preamble and the coded header before a packet's payload, and pilots among it.
 * N symbols become 544 + 16 (78 + ceil(N / 15)).
 * @example burstBuilder()
 */
export function burstBuilder(): OperatorFunction<Packet, Burst> {
  return map((packet) => ({ symbols: buildBurst(packet) }));
}
