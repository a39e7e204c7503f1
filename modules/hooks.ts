// Resolves `coopwave` in a user's files to this package, so their folder needs no node_modules.
// A user's file is known by a query in its URL, which its relative imports inherit.
import Module from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PACKAGE_ROOT } from '../hardware/files/package-root.js';
import { MARK } from './sources.js';

type Resolve = (specifier: string, context: { parentURL?: string }, next: (specifier: string) => unknown) => unknown;

/** Node 20 runs this function's source text in another thread, so it may use only its arguments. */
function resolver(marking: string, library: string): Resolve {
  const pattern = new RegExp(`\\?${marking}=\\w+$`);
  return (specifier, context, next) => {
    const mark = pattern.exec(context.parentURL ?? '')?.[0];
    if (mark && specifier === 'coopwave') return next(library);
    return next(mark && specifier.startsWith('.') ? specifier + mark : specifier);
  };
}

let hooked = false;

export function hookImports(): void {
  if (hooked) return;
  hooked = true;
  const library = pathToFileURL(join(PACKAGE_ROOT, 'dist/index.js')).href;
  // Node 22.15 and later run these hooks on the same thread. With `register`, a worker there sometimes cannot be stopped.
  const { registerHooks } = Module as { registerHooks?: (hooks: { resolve: Resolve }) => void };
  const source = `export const resolve = (${resolver})(...${JSON.stringify([MARK, library])});`;
  if (registerHooks) registerHooks({ resolve: resolver(MARK, library) });
  else Module.register(`data:text/javascript,${encodeURIComponent(source)}`);
}
