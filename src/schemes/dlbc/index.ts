// Distributed linear block coding (Salvo Rossi, Petropulu, Palmieri and Iannello, 2007).
import { InputError } from '../../errors.js';
import { choiceField } from '../../fields.js';
import { uplinkScheme } from '../uplink/define.js';
import { ORDER_FIELD } from '../uplink/fields.js';
import { codeOf, RATES } from './code.js';

/** The destination tries them all, for each group. */
const MAX_CODEWORDS = 65_536;

export const dlbc = uplinkScheme({
  description: 'users add what they overheard to their own symbols, and so form a block code',
  fields: {
    rate: choiceField('k/n', '(N-1)/N, 2/5, 3/6 or 4/7, for N users (default: 2/3)', RATES),
    order: ORDER_FIELD,
  },
  resolve({ rate = '2/3', order = 2 }) {
    if (order ** codeOf(rate).k > MAX_CODEWORDS)
      throw new InputError(
        `order ${order} at rate ${rate} makes more than ${MAX_CODEWORDS} codewords to try; lower either`,
      );
    return { rate, order };
  },
  size: ({ rate }) => ({ users: codeOf(rate).n, symbols: 1 }),
  work: ({ rate, order }) => codeOf(rate).n ** 2 * order ** codeOf(rate).k,
  stated: () => ({ rate: { choices: RATES }, order: { bytes: 2 } }),
  protocol: async (settings) => (await import('./protocol.js')).dlbcProtocol(codeOf(settings.rate), settings),
  /** Section III-A's bound, for BPSK, ideal partners and equal, independent fades. */
  formulas({ rate, order, partners, dopplerAcross, lambdas = [] }, snr) {
    if (order !== 2 || partners !== 'ideal' || dopplerAcross === 'users' || new Set(lambdas).size > 1) return {};
    const { k, n, distance } = codeOf(rate);
    const ber = Math.min(0.5, ((2 ** k - 1) / 4) * (1 + (snr * k) / n / lambdas[0]) ** -distance);
    return { users: lambdas.map(() => ({ ber })) };
  },
});
