// The settings that all uplink simulations share. This file loads no signal processing.

import { InputError } from '../../errors.js';
import { choiceField, type Field, integerField, listField, numberField, orWords, type ValuesOf } from '../../fields.js';
import { LIMITS } from '../../limits.js';

const decibels = numberField('decibels', '', -100, 200);

export const USERS_FIELD = integerField('how many cooperate (default: 3 for sncc, 2 for braid)', 2, LIMITS.flows);

const WHOLE_ORDER = integerField('the size of the PSK alphabet (default: 4 for sncc, 2 for dlbc)', 2, 256);

export const ORDER_FIELD: Field<number> = {
  ...WHOLE_ORDER,
  hint: 'm',
  parse(value) {
    const order = WHOLE_ORDER.parse(value);
    if (Number.isInteger(Math.log2(order))) return order;
    throw new InputError(`must be a power of two from 2 to 256, not ${order}`);
  },
};

export const LANES_FIELD = integerField(
  'parallel instances of the scheme, which share a block and its fades (default: 32; 1 for spc and panc)',
  1,
  65_535,
);

export const FADE_FIELDS = {
  lambdas: listField(
    numberField('powerRatio', "one over each user's mean gain to the destination (default: 1 each)", 1e-6, 1e6),
  ),
  partners: {
    ...orWords(decibels, { ideal: 'ideal' }),
    hint: 'ideal|db',
    description: 'the mean Es/N0 between users, whose links fade too (default: ideal)',
  },
  partnersAbove: { ...decibels, description: 'or how far that lies above the SNR' },
  doppler: numberField(
    'number',
    'Jakes-correlated fades, with this largest Doppler shift, in cycles from one to the next',
    1e-6,
    0.5,
  ),
  dopplerAcross: choiceField('what', 'whether those are 16 frames in a block, or the users (default: frames)', [
    'frames',
    'users',
  ]),
};

export type FadeSettings = ValuesOf<typeof FADE_FIELDS> & { readonly lanes: number };

export function resolveFades(
  given: ValuesOf<typeof FADE_FIELDS> & { lanes?: number },
  users: number,
  usualLanes: number,
): FadeSettings {
  const { lambdas = Array(users).fill(1), partners, partnersAbove, doppler, dopplerAcross, lanes = usualLanes } = given;
  if (lambdas.length !== users)
    throw new InputError(`lambdas needs a value for each of the ${users} users, not ${lambdas.length}`);
  if (partners !== undefined && partnersAbove !== undefined)
    throw new InputError('give partners or partners-above, not both');
  if (dopplerAcross && doppler === undefined) throw new InputError('doppler-across needs a doppler, such as 0.1');
  return {
    lambdas,
    ...(partnersAbove === undefined ? { partners: partners ?? 'ideal' } : { partnersAbove }),
    ...(doppler !== undefined && { doppler, dopplerAcross: dopplerAcross ?? 'frames' }),
    lanes,
  };
}
