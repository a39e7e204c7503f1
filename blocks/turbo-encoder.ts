import { map, type OperatorFunction } from 'rxjs';
import type { FrameBatch, Layers } from '../src/downlink/frame-batch.js';
import { LayeredTurboCode } from '../src/downlink/layered-turbo-code.js';
import { encoded } from '../src/downlink/packets.js';

export interface EncoderSettings {
  /** Send the parity bits that the burst being forwarded did not have, or that are otherwise punctured. */
  readonly newParity?: boolean;
}

/**
 * Turns each user's block of 1536 bits into 3084 coded bits, one to a byte: encoded, punctured and interleaved.
 * Each parity is the input times (1 + D + D² + D³) / (1 + D + D³).
 * @example turboEncoder({ newParity: true })
 */
export function turboEncoder({
  newParity = false,
}: EncoderSettings = {}): OperatorFunction<FrameBatch<Layers>, FrameBatch<Layers>> {
  const code = new LayeredTurboCode();
  return map((run) => ({ ...run, ...encoded(run, code, newParity) }));
}
