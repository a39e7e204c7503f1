// Loads a user's scheme or planner. Only a command line, a settings file or a program's own call leads here.
import { spawnSync } from 'node:child_process';
import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError } from '../src/errors.js';
import type { Scheme } from '../src/scheme/scheme.js';
import { USER_MODULES } from '../src/scheme/user-code.js';
import { adopted } from './adopt.js';
import { hookImports } from './hooks.js';
import { blameIn, hashOf, MARK, sourcesOf } from './sources.js';

/** Node gives no line for a syntax error in a module that is imported, but it does when it checks one. */
function syntaxErrorIn(paths: Iterable<string>): InputError | undefined {
  for (const path of paths) {
    const { stderr } = spawnSync(process.execPath, ['--check', path], { encoding: 'utf8' });
    const [line, message] = [/:(\d+)\n/.exec(stderr)?.[1], /^SyntaxError: .*/m.exec(stderr)?.[0]];
    if (line && message) return new InputError(`${basename(path)}, line ${line}: ${message}`);
  }
  return undefined;
}

/** Gives the reference by which settings name it. */
export async function loadModule(given: string): Promise<string> {
  const path = resolve(given);
  const sources = sourcesOf(path, given);
  const hash = hashOf([...sources.values()]);
  const reference = `${basename(path).replace(/[,\s]/g, '_')}#${hash}`;
  if (USER_MODULES.has(reference)) return reference;

  hookImports();
  const blame = blameIn(basename(path), sources);
  const { default: exported } = await import(`${pathToFileURL(path).href}?${MARK}=${hash}`).catch(
    (error: NodeJS.ErrnoException) => {
      if (error?.code === 'ERR_UNKNOWN_FILE_EXTENSION')
        throw blame(
          'this Node cannot run TypeScript; use Node 22.18 or later, or compile it with tsc and name the result',
        );
      throw (
        (error instanceof SyntaxError && syntaxErrorIn(sources.keys())) ||
        blame('it cannot be loaded', undefined, error)
      );
    },
  );
  USER_MODULES.set(reference, {
    reference,
    path,
    blame,
    exported: typeof exported === 'function' ? exported : adopted(exported, blame),
  });
  return reference;
}

const objects = new WeakMap<Scheme, string>();

/** For a scheme that a program holds. No other thread can load it, and its hash covers the text of its `protocol` alone. */
export function adoptScheme(scheme: Scheme): string {
  const blame = blameIn('the scheme', new Map());
  const reference = objects.get(scheme) ?? `scheme${USER_MODULES.size + 1}#${hashOf([`${scheme.protocol}`])}`;
  objects.set(scheme, reference);
  USER_MODULES.set(reference, { reference, blame, exported: adopted(scheme, blame) });
  return reference;
}
