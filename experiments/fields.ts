// The settings of a simulation that are no scheme's own. This file loads no signal processing.

import { ENVIRONMENT_FIELDS } from '../src/channel/environment-fields.js';
import { FAULT_FIELDS } from '../src/channel/fields.js';
import { choiceField, type Fields, integerField, listField, numberField } from '../src/fields.js';
import { fieldsOf, SCHEME_FIELD } from '../src/scheme-table.js';
import { CHANNEL_FIELDS } from './channel-fields.js';

const MAX_BLOCKS = 1e12;

export const RUN_FIELDS = {
  snr: listField(numberField('decibels', 'in dB, such as 10,15,20 or 0:5:30', -100, 100), true),
  level: choiceField('level', 'ideal symbols, or real bursts through the real receiver (default: symbol)', [
    'symbol',
    'waveform',
  ]),
  seed: integerField('for fades, data and noise (default: 1)', 0, 2 ** 32 - 1),
  blocks: integerField('run exactly this many blocks a point', 1, MAX_BLOCKS),
  errors: integerField('or stop once every user has lost this many blocks', 1, MAX_BLOCKS),
  precision: numberField('share', 'or once every BER is known to this share of itself (default: 10%)', 1e-4, 1),
  maxBlocks: integerField('but stop here at the latest (default: 100k)', 1, MAX_BLOCKS),
};

export const WAVEFORM_FIELDS = {
  ...FAULT_FIELDS,
  rxGain: numberField('decibels', 'a fixed gain before the converter, such as 30 (default: an ideal AGC)', -200, 200),
  symbolRate: numberField('symbolRate', 'symbols a second, at four samples each (default: 500k)', 1, 1e9),
  ...ENVIRONMENT_FIELDS,
  tapDoppler: numberField('frequency', "the taps' largest Doppler shift, with which they move within a burst"),
  skew: numberField('symbols', 'between the first and the last of those that send at once', 0, 8),
  skewCfo: numberField('frequency', 'between their carriers, likewise', 0, 1e5),
};

/** With those of every scheme that is loaded. Which of them apply is settled once the scheme is known. */
export function allFields(): Fields {
  return { scheme: SCHEME_FIELD, ...RUN_FIELDS, ...CHANNEL_FIELDS, ...fieldsOf(), ...WAVEFORM_FIELDS };
}
