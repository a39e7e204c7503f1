import type { TestbedOptions } from '../testbed/run.js';
import { superviseTestbed } from '../testbed/run.js';
import type { TestbedSummary } from '../testbed/summary.js';

/** Runs a testbed's file, with `sources` such as `{ 1: 'a.txt' }`. Physical radios need `transmit: true`. */
export function runTestbed(path: string, options: TestbedOptions): Promise<TestbedSummary> {
  return superviseTestbed(path, options, async (...args) =>
    (await import('./for-testbed.js')).testbedDashboard(...args),
  );
}
