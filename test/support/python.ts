import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import type { TestContext } from 'vitest';
import { scratchFolder } from './folder.js';
import { needs, runs } from './needs.js';

/** Debian's own, which has its packages. */
export const PYTHON = '/usr/bin/python3';

export function needsPython(context: TestContext, module: string) {
  needs(context, `Python's ${module}`, runs(PYTHON, '-c', `import ${module}`));
}

/** A folder in which `tool` has saved these samples in each of its containers. */
export function savedBy(context: TestContext, tool: 'numpy' | 'scipy' | 'gnuradio', samples: Float32Array) {
  needsPython(context, tool);
  const path = scratchFolder();
  writeFileSync(path('source.cf32'), samples);
  execFileSync(PYTHON, ['test/support/containers.py', tool, path('source.cf32'), path()]);
  return path;
}
