import { mcsName } from '../../src/modem/mcs.js';
import type { SlotReading } from '../../testbed/control/readings.js';

/** With a true minus sign, and none on zero. */
export function figure(value: number, decimals: number = 0): string {
  return value
    .toFixed(decimals)
    .replace(/^-(?=[0.]*$)/, '')
    .replace('-', '−');
}

export function slotText({ ratio, baseUser, energyShare, layers = [] }: SlotReading): string {
  const named = layers.map((layer) => `${mcsName(layer)} for user ${layer.user}`);
  if (named.length > 0)
    return Number.isFinite(ratio)
      ? `${named[1]} superposed on ${named[0]}, ratio ${ratio.toFixed(2)}`
      : named.join(', then ');
  const shape = Number.isFinite(ratio)
    ? `ratio ${ratio.toFixed(2)}, base layer for user ${baseUser}`
    : `QPSK for user ${baseUser}`;
  return `${figure(100 * energyShare)}% of the energy, ${shape}`;
}
