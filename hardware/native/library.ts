import { join } from 'node:path';
import type { LibraryHandle } from 'koffi';
import koffi from 'koffi';
import { InputError } from '../../src/errors.js';

interface LibraryNames {
  readonly title: string;
  /** The environment variable that names its file. */
  readonly variable: string;
  readonly linux: readonly string[];
  readonly darwin: readonly string[];
  readonly win32: readonly string[];
  readonly install: string;
}

/** Homebrew's and MacPorts', which the loader does not search, and that of a build from source. */
const FOLDERS = ['/opt/homebrew/lib', '/usr/local/lib', '/opt/local/lib'];

export function loadLibrary(names: LibraryNames): LibraryHandle {
  const { title, variable, install } = names;
  const { platform, env } = process;
  const files = names[platform === 'darwin' || platform === 'win32' ? platform : 'linux'];
  const conda = env.CONDA_PREFIX ? [join(env.CONDA_PREFIX, 'lib'), join(env.CONDA_PREFIX, 'Library', 'bin')] : [];
  const paths = ['', ...conda, ...FOLDERS].flatMap((folder) => files.map((file) => join(folder, file)));
  const named = env[variable];
  const reasons: string[] = [];
  for (const path of named ? [named] : paths) {
    try {
      return koffi.load(path);
    } catch (error) {
      reasons.push((error as Error).message.replace('Failed to load shared library: ', ''));
    }
  }
  throw new InputError(
    `cannot load ${title} (${reasons[0]}); install it (${install}), or name its file in ${variable}`,
  );
}
