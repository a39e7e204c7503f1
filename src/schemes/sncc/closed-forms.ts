// The equations are those of Fazeli, Omidi and Saeedi-Sourck (2013).
import type { Formulas } from '../../scheme/scheme.js';
import type { FadeSettings } from '../uplink/fields.js';
import type { SnccSettings } from './settings.js';

/** Where the least amplitude of eq. 7 reaches 0. The paper misprints this after eq. 8. */
export function leastC1(order: number): number {
  return Math.sqrt((3 * (order - 1)) / (4 * order - 2));
}

/** Half the distance between neighbouring amplitudes. */
export function amplitudeStep(order: number, c1: number): number {
  return Math.sqrt((3 * (1 - c1 * c1)) / (order * order - 1));
}

/** Eq. 7: the amplitude that carries each value of the XOR. */
export function amplitudesOf(order: number, c1: number): number[] {
  return Array.from({ length: order }, (_, m) => c1 + (2 * m + 1 - order) * amplitudeStep(order, c1));
}

/** The paper counts two nearest neighbours, but BPSK has one. */
export function neighboursIn(order: number): number {
  return Math.min(2, order - 1);
}

/** Eq. 12: for a user that is heard through its own fade alone. */
function aloneSer(order: number, amplitudes: readonly number[], meanSnr: number): number {
  const each = amplitudes.map((amplitude) => {
    const snr = (amplitude * Math.sin(Math.PI / order)) ** 2 * meanSnr;
    return (1 - Math.sqrt(snr / (snr + 1))) / 2;
  });
  return (neighboursIn(order) * each.reduce((a, b) => a + b)) / amplitudes.length;
}

/** Eq. 27, with 22 and 23: for the second of three users. */
function secondSer(order: number, c1: number, [first, second, third]: readonly number[], snr: number): number {
  const spacing = 2 * Math.sin(Math.PI / order) ** 2;
  const alpha = order / amplitudesOf(order, c1).reduce((sum, amplitude) => sum + amplitude ** -2, 0);
  const relayed = (third / (2 * amplitudeStep(order, c1) ** 2) + first / spacing) / snr;
  const direct = second / (alpha * spacing * snr);
  const term = (rate: number): number => 1 / Math.sqrt(1 + 2 * rate);
  return ((1 - term(direct) + (term(relayed + direct) - term(relayed))) * neighboursIn(order)) / 2;
}

/** They suppose ideal partners, independent fades, a fixed order and the selection receiver. */
export function closedForms(settings: SnccSettings & FadeSettings, snr: number): Formulas {
  const { kind, order, c1, detector, rotate, partners, dopplerAcross, lambdas = [] } = settings;
  if (kind === 'direct') return { users: lambdas.map((lambda) => ({ ser: aloneSer(order, [1], snr / lambda) })) };
  if (
    kind !== 'superposition' ||
    detector !== 'selection' ||
    c1 === 'even' ||
    rotate ||
    partners !== 'ideal' ||
    dopplerAcross === 'users'
  )
    return {};
  return {
    users: lambdas.map((lambda, user) => {
      if (user === lambdas.length - 1) return { ser: aloneSer(order, amplitudesOf(order, c1), snr / lambda) };
      return lambdas.length === 3 && user === 1 ? { ser: secondSer(order, c1, lambdas, snr) } : {};
    }),
  };
}
