// A settings file may name a scheme or a planner by its path, and is then a program.
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { type Document, isScalar, isSeq, type Scalar, visit } from 'yaml';
import { readSettingsFile } from '../hardware/files/settings-file.js';
import { isModulePath } from '../src/scheme/user-code.js';

/** The reference to the module at this path, once it is loaded. Any other value comes back as it is. */
export async function referenceTo<T>(value: T, folder?: string): Promise<T | string> {
  if (!isModulePath(value)) return value;
  return (await import('./load.js')).loadModule(folder === undefined ? value : resolve(folder, value.trim()));
}

function valuesAt(document: Document, keys: RegExp): Scalar[] {
  const values: Scalar[] = [];
  visit(document, {
    Pair(_, { key, value }) {
      if (isScalar(key) && keys.test(`${key.value}`))
        values.push(...(isSeq(value) ? value.items : [value]).filter(isScalar));
    },
  });
  return values;
}

async function loadModulesIn(document: Document, folder: string): Promise<void> {
  for (const scalar of valuesAt(document, /^(scheme|plan)$/i)) {
    const items = `${scalar.value}`.split(',');
    if (!items.some(isModulePath)) continue;
    for (const [k, item] of items.entries()) items[k] = await referenceTo(item, folder);
    scalar.value = items.join();
  }
}

/** Reads a settings file, and loads the modules that it names. Their settings are then among `known()`. Its paths are relative to itself. */
export function readProgramFile(
  path: string,
  known: () => readonly string[],
  change?: (document: Document) => void,
): ReturnType<typeof readSettingsFile> {
  return readSettingsFile(path, async (document) => {
    change?.(document);
    await loadModulesIn(document, dirname(path));
    for (const file of valuesAt(document, /^(trace|interferer)$/i))
      if (typeof file.value === 'string' && !isAbsolute(file.value)) file.value = join(dirname(path), file.value);
    return known();
  });
}
