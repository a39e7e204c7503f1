// A user's files get this package for `coopwave`, so their folder needs no node_modules. Their own imports are marked too.
import Module from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PACKAGE_ROOT } from '../hardware/files/package-root.js';
import { MARK } from './sources.js';

type Resolve = (specifier: string, context: { parentURL?: string }, next: (specifier: string) => unknown) => unknown;

/** Node 20 runs it from its text in another thread, so it uses nothing but its arguments. */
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
  // From Node 22.15. There, a worker that waits for the hooks of another thread sometimes cannot be stopped.
  const { registerHooks } = Module as { registerHooks?: (hooks: { resolve: Resolve }) => void };
  const source = `export const resolve = (${resolver})(...${JSON.stringify([MARK, library])});`;
  if (registerHooks) registerHooks({ resolve: resolver(MARK, library) });
  else Module.register(`data:text/javascript,${encodeURIComponent(source)}`);
}
