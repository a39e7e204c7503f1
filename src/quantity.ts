const PREFIXES: Readonly<Record<string, number>> = { '': 0, k: 3, m: 6, g: 9 };
const QUANTITY = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d+))?\s*([kmg]?)(?:hz|s\/s|sps|db|dbfs|ppm)?$/i;

/** A number as engineers write it: `2e6`, `2M`, `500k`, `915 MHz`, `-3 dB`. Nothing here is small enough for m to be milli. */
export function parseQuantity(text: string): number | undefined {
  const [, digits, exponent = '0', prefix] = QUANTITY.exec(text.trim().replace('\u2212', '-')) ?? [];
  if (digits === undefined) return undefined;
  // Shifting the exponent, and not multiplying, keeps 2.048M exact.
  const value = Number(`${digits}e${Number(exponent) + PREFIXES[prefix.toLowerCase()]}`);
  return Number.isFinite(value) ? value : undefined;
}
