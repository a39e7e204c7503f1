// The settings of two-way relaying. This file loads no signal processing.

import { InputError } from '../../errors.js';
import { choiceField, flagField, listField, numberField, type ValuesOf } from '../../fields.js';
import type { Ignored } from '../../ignored.js';
import { MCS_NAMES } from '../../modem/mcs.js';

export const METHODS = ['routing', 'xor', 'pnc'] as const;
const MCS_CHOICES: readonly string[] = [...MCS_NAMES, 'auto'];

/** Those that a testbed has too. */
export const LINK_FIELDS = {
  method: choiceField('method', 'routing, xor or physical-layer network coding (default: xor)', METHODS),
  mcs: choiceField('mcs', 'of every slot, or auto (default: qpsk-1/2)', MCS_CHOICES),
};

export const FIELDS = {
  ...LINK_FIELDS,
  code: choiceField('code', 'turbo, or none for uncoded BPSK (default: turbo)', ['turbo', 'none']),
  hopGainsDb: listField(
    numberField('decibels', "the mean gains of user 1's and user 2's links to the relay (default: 0,0)", -100, 100),
  ),
  steady: flagField('the links do not fade'),
  phase: numberField(
    'angle',
    "for pnc: hold the users' carriers this far apart at the relay (default: at random, and user 2 turns its symbols)",
    -360,
    360,
  ),
};

type Given = ValuesOf<typeof FIELDS>;
/** Without a code there is no MCS. */
export type TwoWaySettings = Required<Omit<Given, 'mcs' | 'phase'>> & Pick<Given, 'mcs' | 'phase'>;

export function resolve({
  method = 'xor',
  code = 'turbo',
  mcs = 'qpsk-1/2',
  hopGainsDb = [0, 0],
  steady = false,
  phase,
}: Given): TwoWaySettings {
  if (hopGainsDb.length !== 2) throw new InputError(`hop-gains-db needs 2 values, not ${hopGainsDb.length}`);
  if (method === 'pnc' && code === 'turbo' && !/^(qpsk|auto)/.test(mcs))
    throw new InputError(`with pnc the users send QPSK, so mcs cannot be ${mcs}; choose one such as qpsk-3/4, or auto`);
  return {
    method,
    code,
    ...(code === 'turbo' && { mcs }),
    hopGainsDb,
    steady,
    ...(method === 'pnc' && phase !== undefined && { phase }),
  };
}

export function ignored({ method, code, mcs, steady }: TwoWaySettings): Ignored {
  const alone = method !== 'pnc' && 'no two nodes send at once';
  return {
    ...{ phase: alone, skew: alone, skewCfo: alone },
    mcs: code === 'none' && 'there is no code',
    fading: steady && 'steady holds the links still',
    csiCorrelation: mcs !== 'auto' && 'no planner uses CSI here',
  };
}

/** The settings as a header states them. */
export function statedOf({ method, mcs = '' }: TwoWaySettings): Uint8Array {
  return Uint8Array.of(METHODS.indexOf(method) + METHODS.length * MCS_CHOICES.indexOf(mcs));
}

export function settingsIn([number]: Uint8Array): Given | undefined {
  const mcs = MCS_CHOICES[Math.floor(number / METHODS.length)];
  return mcs === undefined ? undefined : { method: METHODS[number % METHODS.length], mcs };
}
