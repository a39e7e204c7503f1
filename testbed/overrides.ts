// Settings that take the place of those in a testbed's file, by paths such as nodes.bs.tx-gain.
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, visit } from 'yaml';
import { InputError } from '../src/errors.js';
import type { Settings } from '../src/fields.js';
import { folded } from '../src/keys.js';

/** Another part of the file may be an alias of this one, and must keep its own value. */
function detachAliases(document: Document, node: unknown): void {
  if (!isNode(node) || !('anchor' in node) || !node.anchor) return;
  visit(document, { Alias: (_, alias) => (alias.resolve(document) === node ? withoutAnchor(node) : undefined) });
}

function withoutAnchor<T>(node: T & { clone(): unknown }): T {
  return Object.assign(node.clone() as T & object, { anchor: undefined });
}

export function applyOverrides(document: Document, overrides: Settings): void {
  for (const [path, value] of Object.entries(overrides)) {
    const steps = path.split('.');
    let parent: unknown = document.contents;
    for (const [depth, step] of steps.entries()) {
      detachAliases(document, parent);
      if (!isMap(parent) && !(isSeq(parent) && /^\d+$/.test(step) && Number(step) < parent.items.length))
        throw new InputError(`the file has no ${steps.slice(0, depth + 1).join('.')}; check the key`);
      const known =
        isMap(parent) && parent.items.find(({ key }) => isScalar(key) && folded(`${key.value}`) === folded(step));
      const key = isSeq(parent) ? Number(step) : known ? known.key : document.createNode(step);
      const old = parent.get(key, true);
      const own = isAlias(old) ? withoutAnchor(old.resolve(document) ?? old) : old;
      if (depth === steps.length - 1) detachAliases(document, own);
      const child: unknown = depth === steps.length - 1 ? document.createNode(value) : (own ?? document.createNode({}));
      if (isSeq(parent)) parent.items[Number(step)] = child;
      else if (known) known.value = child;
      else parent.add(document.createPair(key, child));
      parent = child;
    }
  }
}

/** Every value in a file by its path, but for the token. A list of maps becomes its JSON. */
export function flattened(value: unknown, path: string = ''): Settings {
  if (value?.constructor === Object) {
    const entries = Object.entries(value).filter(([key]) => folded(key) !== 'token');
    return Object.assign({}, ...entries.map(([key, each]) => flattened(each, path ? `${path}.${key}` : key)));
  }
  const isPlain = (each: unknown): boolean =>
    typeof each !== 'object' && (typeof each !== 'number' || Number.isFinite(each));
  return {
    [path]: [value].flat().every(isPlain) ? value : typeof value === 'number' ? `${value}` : JSON.stringify(value),
  };
}
