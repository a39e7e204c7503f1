// A frame can be sent with the other half of its parity bits, each in the place of its counterpart. A receiver with
// both kinds of copy then has the whole rate-1/3 codeword, and the data bits twice.
import { rearranged, type SoftMetrics } from '../modem/soft-metrics.js';
import { BLOCK_BITS, FRAME_CODE } from './frame.js';

const isParity = (bit: number): boolean => bit >= BLOCK_BITS && bit < 3 * BLOCK_BITS;

/** The other encoder's parity at the same step. */
export const SECOND_PARITY: Uint16Array = FRAME_CODE.sent.map((bit) => {
  if (!isParity(bit)) return bit;
  return bit < 2 * BLOCK_BITS ? bit + BLOCK_BITS : bit - BLOCK_BITS;
});

/** The bits of an ordinary frame, then those that it lacks. */
export const BOTH_PARITIES: Uint16Array = Uint16Array.of(...FRAME_CODE.sent, ...SECOND_PARITY.filter(isParity));

const PLACE_OF_BIT = new Map([...BOTH_PARITIES].map((bit, place) => [bit, place]));

/** Where these bits of the codeword lie in BOTH_PARITIES. */
export function softPlaces(bits: Uint16Array): Uint16Array {
  return bits.map((bit) => PLACE_OF_BIT.get(bit) ?? 0);
}

const PLACES = softPlaces(SECOND_PARITY);

/** The metrics of a frame with the second parity, in the order of BOTH_PARITIES, so that they add to any other copy's. */
export function alignedWithFirst(metrics: SoftMetrics): SoftMetrics {
  return rearranged(metrics, PLACES, BOTH_PARITIES.length);
}
