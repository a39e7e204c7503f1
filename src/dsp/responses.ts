// Impulse responses in continuous time, from which filter banks are cut.

/** The root-raised-cosine pulse of unit energy, `t` symbols from its centre. */
export function rootRaisedCosine(t: number, rollOff: number): number {
  if (Math.abs(t) < 1e-9) return 1 - rollOff + (4 * rollOff) / Math.PI;
  const edge = 4 * rollOff * t;
  if (Math.abs(Math.abs(edge) - 1) < 1e-9) {
    const angle = Math.PI / (4 * rollOff);
    return (rollOff / Math.SQRT2) * ((1 + 2 / Math.PI) * Math.sin(angle) + (1 - 2 / Math.PI) * Math.cos(angle));
  }
  const top = Math.sin(Math.PI * t * (1 - rollOff)) + edge * Math.cos(Math.PI * t * (1 + rollOff));
  return top / (Math.PI * t * (1 - edge * edge));
}

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-12 * sum; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

/** sinc(t) under a Kaiser window that reaches `halfWidth` to each side. */
export function windowedSinc(t: number, halfWidth: number, beta: number): number {
  if (Math.abs(t) >= halfWidth) return 0;
  const sinc = t === 0 ? 1 : Math.sin(Math.PI * t) / (Math.PI * t);
  return (sinc * besselI0(beta * Math.sqrt(1 - (t / halfWidth) ** 2))) / besselI0(beta);
}
