import { spawnSync } from 'node:child_process';
import type { TestContext } from 'vitest';

/** Skips the test where `what` is missing; or fails it under .ci/run, which installs everything. */
export function needs(context: TestContext, what: string, present: boolean) {
  if (present) return;
  if (process.env.COOPWAVE_REQUIRE_ALL) throw new Error(`${what} is missing`);
  context.skip(`${what} is missing`);
}

export function runs(command: string, ...args: string[]) {
  return spawnSync(command, args, { stdio: 'ignore' }).status === 0;
}
