import { expect, test } from 'vitest';
import { importCircles, importViolations, privateImports, publicNames } from '../../tools/import-rules.js';

test.each([
  ['src/fec/a.ts', "import { b } from '../dsp/b.js';"],
  ['src/scheme-table.ts', "import { b } from './schemes/braid/b.js';"],
  ['src/schemes/sncc/a.ts', "import { b } from '../uplink/b.js';"],
  ['src/kernels/a.ts', "import { b } from '#kernels';"],
  ['blocks/a.ts', "import { map } from 'rxjs'; import { b } from './b.js'; import { c } from '../src/errors.js';"],
])('%s may have %s', (path, source) => {
  expect(importViolations(path, source)).toEqual([]);
});

test.each([
  ['src/dsp/a.ts', "import type {\n  B,\n} from '../fec/b.js';"],
  ['src/dsp/a.ts', "import { readFileSync } from 'node:fs';"],
  ['src/modem/a.ts', "export { map } from 'rxjs';"],
  ['blocks/a.ts', "await import('../cli/main.js');"],
  ['cli/a.ts', "import '../test/support/setup.js';"],
  ['src/new/a.ts', ''],
  ['testbed/a.ts', "import { b } from '../src/mac/legacy/b.js';"],
  ['testbed/a.ts', "import type { B } from '../src/schemes/downlink/b.js';"],
  ['testbed/a.ts', "import type { B } from '../src/schemes/uplink/b.js';"],
  ['src/schemes/sncc/a.ts', "import { b } from '../braid/b.js';"],
])('%s may not have %s', (path, source) => {
  expect(importViolations(path, source)).toHaveLength(1);
});

test('a circle is found through types and dynamic imports, and a diamond is none', () => {
  const sources = new Map([
    ['cli/a.ts', "import './b.js'; import './c.js';"],
    ['cli/b.ts', "await import('./c.js');"],
  ]);
  expect(importCircles(sources)).toEqual([]);
  sources.set('cli/c.ts', "import type { A } from './a.js';");
  expect(importCircles(sources)).toEqual([
    'cli/a.ts imports cli/b.ts imports cli/c.ts imports cli/a.ts, which is a circle',
  ]);
});

test.each([
  ["import { open, type Shape } from '../../dsp/b.js';", 0],
  ["import { any } from '../common/b.js'; await import('./c.js');", 0],
  ["import { open, secret as open2 } from '../../dsp/b.js';", 1],
  ["import type {\n  Hidden,\n} from '../../dsp/b.js';", 1],
  ["export { secret } from '../../dsp/b.js';", 1],
  ["import { open } from '../../fec/other.js';", 1],
  ["import * as all from '../../dsp/b.js';", 1],
  ["await import('../../dsp/b.js');", 1],
])('in a scheme, %j has %i imports that a user could not make', (source, count) => {
  const allowed = publicNames("export { open, type Shape } from './src/dsp/b.js';");
  expect(privateImports('src/schemes/braid/a.ts', source, allowed)).toHaveLength(count);
});
