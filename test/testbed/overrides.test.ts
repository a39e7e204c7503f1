import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDocument } from 'yaml';
import { parseSweep } from '../../experiments/sweeps.js';
import { InputError } from '../../index.js';
import { applyOverrides } from '../../testbed/overrides.js';

test.each([
  ['nodes.user1.tx-gain', { user1: { txGain: 5, position: [1, 2] }, user2: { txGain: 1, position: [1, 2] } }],
  ['nodes.user2.position.1', { user1: { txGain: 1, position: [1, 2] }, user2: { txGain: 1, position: [1, 5] } }],
  ['nodes.user1.position.0', { user1: { txGain: 1, position: [5, 2] }, user2: { txGain: 1, position: [1, 2] } }],
])('%s changes that value alone, however its key is spelt and whatever is an alias of it', (path, nodes) => {
  const document = parseDocument('nodes:\n  user1: &same { txGain: 1, position: [1, 2] }\n  user2: *same');
  applyOverrides(document, { [path]: 5, 'air.snr': 3 });
  expect(document.toJS()).toEqual({ nodes, air: { snr: 3 } });
});

test.each([
  ['a=-2:2:2,7', [-2, 0, 2, 7]],
  ['a=10ms:10ms:20ms', ['10 ms', '20 ms']],
  [
    'a=[1,0],[2, 0.5]',
    [
      [1, 0],
      [2, 0.5],
    ],
  ],
  ['a="qpsk-1/2,16qam-1/2",auto', ['qpsk-1/2,16qam-1/2', 'auto']],
])('the sweep %s has its values', (text, values) => {
  expect(parseSweep(text)).toEqual({ key: 'a', values });
});

test('any sweep gives values or an input error', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'019.-:,[]{}"*& ab') }), (text) => {
      try {
        expect(parseSweep(`a.b=${text}`).values.length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});
