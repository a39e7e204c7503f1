/**
 * What this scheme can do beyond the thesis:
 * - `swap`: either user may have the base layer, in each slot anew.
 * - `one-layer`: a relay that decodes only one layer forwards that one, as QPSK.
 * - `parity` (incremental redundancy): a relay that decodes sends the parity bits that the base station punctured.
 * - `cancel` (SIC): a receiver that fails on a layer decodes the other, cancels it, and tries again.
 */
export const EXTRAS = ['swap', 'one-layer', 'parity', 'cancel'] as const;
export type Extra = (typeof EXTRAS)[number];
