import { expect, test } from 'vitest';
import { importViolations } from '../../tools/import-rules.js';

test.each([
  ['src/fec/a.ts', "import { b } from '../dsp/b.js';"],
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
])('%s may not have %s', (path, source) => {
  expect(importViolations(path, source)).toHaveLength(1);
});
