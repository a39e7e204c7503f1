// Bessel functions from their integrals, on which the trapezoidal rule converges exponentially.

export function besselJ0(x: number): number {
  const steps = 16 + Math.ceil(Math.abs(x));
  let sum = 0;
  for (let k = 0; k < steps; k++) sum += Math.cos(x * Math.cos((Math.PI * (k + 0.5)) / steps));
  return sum / steps;
}

/** x K1(x), which falls from 1 at x = 0. */
export function xBesselK1(x: number): number {
  if (x < 1e-9) return 1;
  const step = 0.2;
  let sum = Math.exp(-x) / 2;
  for (let t = step; x * Math.cosh(t) < 50; t += step) sum += Math.exp(-x * Math.cosh(t)) * Math.cosh(t);
  return x * sum * step;
}
