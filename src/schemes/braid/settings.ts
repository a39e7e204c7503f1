import { choiceField, integerField, listField, numberField } from '../../fields.js';
import { type FadeSettings, USERS_FIELD } from '../uplink/fields.js';

export const KINDS = ['regenerative', 'nonregenerative', 'time-division'] as const;
export const MAX_MEMORY = 12;

export const fields = {
  kind: choiceField('kind', 'regenerative, nonregenerative, or the baseline time-division', KINDS),
  users: USERS_FIELD,
  turns: integerField('slots in a block, in round robin (default: 40)', 2, 10_000),
  memory: integerField('regenerative: earlier slots in each; 0 is no cooperation (default: users - 1)', 0, MAX_MEMORY),
  weights: listField(
    numberField(
      'amplitudeRatio',
      'of the fresh bit and then the earlier ones (default: each half the last)',
      1e-3,
      1e3,
    ),
  ),
  list: integerField('nonregenerative: paths that the decoder keeps, a power of two (default: 16)', 1, 2 ** MAX_MEMORY),
};

export type BraidSettings = {
  readonly kind: (typeof KINDS)[number];
  readonly users: number;
  readonly turns: number;
  readonly memory?: number;
  /** The first is 1. Absent if each is half the last. */
  readonly weights?: readonly number[];
  readonly list?: number;
};

export type BraidRun = BraidSettings & FadeSettings;
