// Compares the files that two runs depend on.
import type { Settings } from '../../src/fields.js';
import type { FileHashes } from '../experiment.js';

const FILES: Readonly<Record<keyof FileHashes, string>> = {
  traceHash: 'trace file',
  interfererHash: 'interferer file',
  dataHash: 'data file of a module',
};

export function withoutHashes(settings: Settings): Settings {
  return Object.fromEntries(Object.entries(settings).filter(([name]) => !(name in FILES)));
}

type Points = readonly { readonly settings: Settings }[];

/**
 * Names a file that has changed since `earlier` was run. Older results have no hashes, so `onUnknown` hears of each file
 * that cannot be compared.
 */
export function changedFile(earlier: Points, points: Points, onUnknown: (text: string) => void): string | undefined {
  for (const [name, file] of Object.entries(FILES)) {
    const pairs = points.map(({ settings }, k) => [earlier[k].settings[name], settings[name]]);
    if (pairs.some(([old, now]) => old !== undefined && old !== now)) return file;
    if (pairs.some(([old, now]) => old === undefined && now !== undefined))
      onUnknown(`the earlier run kept no hash of the ${file}; if that has changed since, pass --restart`);
  }
  return undefined;
}
