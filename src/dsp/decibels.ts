export function toDb(power: number): number {
  return 10 * Math.log10(power);
}

export function fromDb(decibels: number): number {
  return 10 ** (decibels / 10);
}
