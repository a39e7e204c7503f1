import type { RoundReading } from '../../testbed/control/readings.js';

/** With a true minus sign, and none on zero. */
export function figure(value: number, decimals: number = 0): string {
  return value
    .toFixed(decimals)
    .replace(/^-(?=[0.]*$)/, '')
    .replace('-', '−');
}

export function slotText({ ratio, baseUser, energyShare }: RoundReading['slots'][number]): string {
  const shape = Number.isFinite(ratio)
    ? `ratio ${ratio.toFixed(2)}, base layer for user ${baseUser}`
    : `QPSK for user ${baseUser}`;
  return `${figure(100 * energyShare)}% of the energy, ${shape}`;
}
