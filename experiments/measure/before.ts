// Runs the user's own command before a point, such as one that sets an attenuator.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { InputError } from '../../src/errors.js';
import type { Settings } from '../../src/fields.js';

/**
 * The values are the command's arguments, in the order of the sweeps, and variables such as COOPWAVE_NODES_BS_TX_GAIN.
 * A lone word is run as a program. Anything else is a shell line of the user's own, to which nothing is added.
 */
export async function runBefore(command: string, values: Settings, signal?: AbortSignal): Promise<void> {
  const texts = Object.entries(values).map(([key, value]) => [
    key,
    typeof value === 'object' ? JSON.stringify(value) : `${value}`,
  ]);
  const variables = Object.fromEntries(
    texts.map(([key, text]) => [`COOPWAVE_${key.replace(/\W/g, '_').toUpperCase()}`, text]),
  );
  const [program, ...args] = /^[\w./~+-]+$/.test(command) ? [command] : ['sh', '-c', command, 'sh'];
  // Our standard output is for the result.
  const child = spawn(program, [...args, ...texts.map(([, text]) => text)], {
    env: { ...process.env, ...variables },
    stdio: ['inherit', 2, 2],
    signal,
  });
  const [code, killer] = await once(child, 'close').catch((error: NodeJS.ErrnoException) => {
    if (signal?.aborted) return [0];
    throw new InputError(
      `cannot run ${command} (${error.code}); give --before an executable file, such as ./set-attenuator`,
    );
  });
  if (code !== 0 && !signal?.aborted)
    throw new InputError(
      `the --before command ended with ${killer ?? `status ${code}`}, so nothing was sent at this point; fix it, and run the same command again`,
    );
}
