import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from './package-root.js';

const read = (path: string): string => readFileSync(join(PACKAGE_ROOT, path), 'utf8');

export const COOPWAVE_VERSION: string = JSON.parse(read('package.json')).version;
/** With a digest of the source, such as `0.1.0+5f3a9c1e`. Equal builds give equal batches. */
export const BUILD: string = `${COOPWAVE_VERSION}+${read('dist/fingerprint')}`;
