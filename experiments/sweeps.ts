// The flag --sweep, such as nodes.bs.tx-gain=-6:2:6 for a campaign, or relays=1,2,4 for a simulation.

import { resolve } from 'node:path';
import { parseDocument } from 'yaml';
import { referenceTo } from '../modules/settings.js';
import { InputError } from '../src/errors.js';
import type { Settings } from '../src/fields.js';
import { ALIASES, itemsOf, parsed, written } from '../src/fields.js';
import { folded, nearestKey } from '../src/keys.js';
import { type Dimension, parseQuantity } from '../src/quantity.js';
import { isModulePath } from '../src/scheme/user-code.js';
import type { Experiment } from './experiment.js';
import { allFields } from './fields.js';

/** Keys that begin so are no testbed's, and reach only the user's own command. */
export const EXTERNAL = 'external.';

const MAX_TEXT = 1 << 16;
const RANGE = /^([+-]?[\d.]+)\s*([a-zµ%]*):([+-]?[\d.]+)\s*\2?:([+-]?[\d.]+)\s*\2?$/i;
const DIMENSIONS: readonly Dimension[] = ['decibels', 'time', 'frequency', 'symbolRate', 'ppm'];

export interface Sweep {
  readonly key: string;
  readonly values: readonly unknown[];
}

/** START:STEP:STOP, in the unit of its start. */
function expanded(value: unknown): unknown[] {
  const [, start, unit, step, stop] = (typeof value === 'string' && RANGE.exec(value)) || [];
  return start === undefined
    ? [value]
    : itemsOf(`${start}:${step}:${stop}`, 'number').map((each) => (unit ? `${each} ${unit}` : each));
}

/** The values are the items of a YAML list, so a position is [1, 0], and text with a comma has quotes. */
function valuesIn(text: string): unknown[] {
  const document = parseDocument(`[${text}]`, { logLevel: 'silent' });
  if (document.errors.length > 0) throw new InputError('must be written V1,V2 or START:STEP:STOP');
  return document.toJS({ maxAliasCount: 0 });
}

/** `repeated` says what is wrong with a value that comes twice. */
function listedValues(key: string, text: string, repeated: string): unknown[] {
  try {
    const values = valuesIn(text).flatMap(expanded);
    if (values.length === 0 || values.includes(null)) throw new InputError('must not be empty');
    if (new Set(values.map((value) => JSON.stringify(value))).size < values.length) throw new InputError(repeated);
    return values;
  } catch (error) {
    throw new InputError(
      `the values of ${key} ${error instanceof InputError ? error.message : 'must be written out, without aliases'}`,
    );
  }
}

function partsOf(text: string, example: string): [key: string, list: string] {
  const at = text.indexOf('=');
  if (at < 1 || text.length > MAX_TEXT || /[[{]{20}/.test(text))
    throw new InputError(`--sweep must be written KEY=V1,V2, such as ${example}`);
  return [text.slice(0, at).trim(), text.slice(at + 1)];
}

/** A campaign's sweep. */
export function parseSweep(text: string): Sweep {
  const [key, list] = partsOf(text, 'nodes.bs.tx-gain=-6,0,6');
  if (!/^[\w-]+(\.[\w-]+){0,4}$/.test(key))
    throw new InputError(`${key.slice(0, 64)} is no key; write a path such as nodes.bs.tx-gain`);
  if (['transmit', 'token', 'version'].includes(folded(key)))
    throw new InputError(`${key} cannot be swept; set it in the testbed's file`);
  return { key, values: listedValues(key, list, 'must all differ; to come back to a point, use --interleave') };
}

/** For a result: a number without its unit, if it is one. */
export function shownValue(value: unknown): string | number | boolean {
  if (typeof value === 'boolean' || Number.isFinite(value)) return value as number | boolean;
  if (typeof value !== 'string') return typeof value === 'number' ? `${value}` : JSON.stringify(value);
  return DIMENSIONS.map((dimension) => parseQuantity(value, dimension)).find((number) => number !== undefined) ?? value;
}

/** For the testbed: a path is relative to where the user is, and not to the testbed's file. */
export function overridingValue(key: string, value: unknown): unknown {
  const isPath = /^(scheme|plan)$/i.test(key) ? isModulePath(value) : /^air\.(trace|interferer)$/i.test(key);
  return isPath ? resolve(`${value}`) : value;
}

/** The sweeps of a simulation, by the names of their fields. A module that one of them names is loaded. */
export async function simulationSweeps(
  texts: readonly string[],
  flags: Settings,
): Promise<NonNullable<Experiment['sweep']>> {
  const sweeps: Record<string, unknown[]> = {};
  for (const text of texts) {
    const [key, list] = partsOf(text, 'relays=1,2,4');
    const names = Object.keys(allFields());
    const name = names.find((each) => [folded(each), ALIASES[each]].includes(folded(key)));
    const nearest = !name && nearestKey(key, names);
    if (!name)
      throw new InputError(
        `--sweep: ${key.slice(0, 64)} is no setting; ${nearest ? `did you mean ${written(nearest)}?` : 'simulate --help lists them'}`,
      );
    if (name in sweeps) throw new InputError(`${key} is swept twice; give all of its values in one --sweep`);
    if (name in flags) throw new InputError(`${key} is both given and swept; leave --${written(name)} out`);
    const values = listedValues(key, list, 'must all differ');
    sweeps[name] = [];
    for (const value of values) {
      const given = /^(scheme|plan)$/.test(name) ? await referenceTo(value) : value;
      sweeps[name].push(parsed(allFields(), { [name]: given })[name]);
    }
  }
  return sweeps;
}
