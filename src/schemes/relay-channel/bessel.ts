/** x K1(x), which falls from 1 at x = 0. */
export function xBesselK1(x: number): number {
  if (x < 1e-9) return 1;
  const step = 0.2;
  let sum = Math.exp(-x) / 2;
  for (let t = step; x * Math.cosh(t) < 50; t += step) sum += Math.exp(-x * Math.cosh(t)) * Math.cosh(t);
  return x * sum * step;
}
