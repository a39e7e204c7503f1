import { createRequire } from 'node:module';
import { dirname } from 'node:path';

/** Found by the package's own name, which holds in the source tree, in the built one and in the bundle. */
export const PACKAGE_ROOT: string = dirname(createRequire(import.meta.url).resolve('coopwave/package.json'));
