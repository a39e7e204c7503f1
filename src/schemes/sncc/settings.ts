import { choiceField, flagField, numberField, orWords } from '../../fields.js';
import { ORDER_FIELD, USERS_FIELD } from '../uplink/fields.js';

export const KINDS = ['superposition', 'direct', 'repetition'] as const;
export const DETECTORS = ['joint', 'selection'] as const;

export const fields = {
  kind: choiceField('kind', 'superposition, or the baseline direct or repetition', KINDS),
  users: USERS_FIELD,
  order: ORDER_FIELD,
  c1: orWords(
    numberField(
      'amplitudeRatio',
      "the amplitude of a user's own symbol; even equalises the users (default: 0.95)",
      0,
      1,
    ),
    { even: 'even' },
  ),
  detector: choiceField('detector', "joint, or the paper's selection", DETECTORS),
  rotate: flagField('let each block begin with the next user'),
};

export type SnccSettings = {
  readonly kind: (typeof KINDS)[number];
  readonly users: number;
  readonly order: number;
  readonly c1: number | 'even';
  readonly detector: (typeof DETECTORS)[number];
  readonly rotate: boolean;
};
