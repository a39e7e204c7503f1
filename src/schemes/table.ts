import { InputError } from '../errors.js';
import { type Field, type Fields, type Settings, written } from '../fields.js';
import { braid } from './braid/index.js';
import { dlbc } from './dlbc/index.js';
import { downlink } from './downlink/index.js';
import { panc, spc } from './multisource/index.js';
import type { Scheme } from './scheme.js';
import { sncc } from './sncc/index.js';

/** Every scheme, by the name that commands and files use. */
export const SCHEMES: Readonly<Record<string, Scheme>> = {
  direct: downlink('direct', 'the base station alone'),
  'user-coop': downlink('user-coop', "user 2 forwards user 1's data"),
  af: downlink('af', 'a relay amplifies and forwards'),
  df: downlink('df', 'a relay decodes and forwards'),
  sncc,
  braid,
  dlbc,
  spc,
  panc,
};

/** A setting that means something else to each of several schemes is taken as it is, until the scheme is known. */
function either(owners: readonly (readonly [scheme: string, field: Field<unknown>])[]): Field<unknown> {
  const distinct = [...new Set(owners.map(([, field]) => field))];
  if (distinct.length === 1) return distinct[0];
  const schemesOf = (field: Field<unknown>): string =>
    owners.flatMap(([scheme, own]) => (own === field ? scheme : [])).join(', ');
  const description = distinct.map((field) => `${schemesOf(field)}: ${field.description}`).join('; ');
  return {
    hint: 'name',
    description,
    parse: (value) => (typeof value === 'string' ? value.trim().toLowerCase() : value),
  };
}

/** The fields of these schemes together. */
export function fieldsOf(schemes: readonly string[]): Fields {
  const names = new Set(schemes.flatMap((scheme) => Object.keys(SCHEMES[scheme].fields)));
  const owners = (name: string) =>
    schemes.flatMap((scheme) =>
      name in SCHEMES[scheme].fields ? [[scheme, SCHEMES[scheme].fields[name]] as const] : [],
    );
  return Object.fromEntries([...names].map((name) => [name, either(owners(name))]));
}

/** Those of `given` that are the scheme's own, as its own fields read them. */
export function ownSettings({ fields }: Scheme, given: Settings): Settings {
  const read = (name: string): unknown => {
    try {
      return fields[name].parse(given[name]);
    } catch (error) {
      throw new InputError(`${written(name)} ${(error as Error).message}`);
    }
  };
  return Object.fromEntries(
    Object.keys(fields).flatMap((name) => (given[name] === undefined ? [] : [[name, read(name)]])),
  );
}
