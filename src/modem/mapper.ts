import type { Iq } from '../dsp/iq.js';
import { begin, kernels, put, reserve, takeFloats } from '../kernels/runtime.js';
import { distancesOf, type Hierarchy, otherUser, type PerUser, QPSK } from './hierarchy.js';

/** Two bits of each user make a symbol, the first on I. A 0 is positive in the base, and outer in the refinement. */
export function mapHierarchical(bits: PerUser<Uint8Array>, { ratio, baseUser }: Hierarchy): Iq {
  const { d1, d2 } = distancesOf(ratio);
  const [base, refinement] = [bits[baseUser - 1], bits[otherUser(baseUser) - 1]];
  begin();
  const output = reserve(4 * base.length);
  kernels.mapLevels(put(base), put(refinement), base.length, d1 + d2, d1 - d2, output);
  return takeFloats(output, base.length);
}

export function mapQpsk(bits: Uint8Array): Iq {
  return mapHierarchical([bits, bits], QPSK);
}
