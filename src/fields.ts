// A setting is declared once, as a field. The same declaration reads it from a flag and from an experiment file.
import { InputError } from './errors.js';
import { parseQuantity } from './quantity.js';

export interface Field<T> {
  /** Stands for the value in a command's help. Empty for a flag that takes none. */
  readonly hint: string;
  readonly description: string;
  /** Whether a flag may be repeated, each time adding to its list. */
  readonly repeatable?: boolean;
  /** From a flag's text or a file's value. The error's message goes on from the setting's name: "must be ...". */
  parse(value: unknown): T;
}

export type Fields = Readonly<Record<string, Field<unknown>>>;
export type ValuesOf<F extends Fields> = { readonly [Key in keyof F]?: ReturnType<F[Key]['parse']> };
/** Parsed values, by the names of their fields. */
export type Settings = Readonly<Record<string, unknown>>;

const MAX_LIST = 10_000;
const MAX_TEXT = 4096;

export function refuse(wanted: string, value: unknown): never {
  const shown = typeof value === 'number' ? String(value) : (JSON.stringify(value ?? null) ?? '');
  throw new InputError(
    `must be ${wanted}, not ${value === null ? 'empty' : shown.length > 60 ? `${shown.slice(0, 60)}...` : shown}`,
  );
}

/** `partnerDistance` is written `partner-distance`. */
export function written(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** For a setting that has no flag. */
export function parsedField<T>(parse: (value: unknown) => T): Field<T> {
  return { hint: '', description: '', parse };
}

function numberIn(value: unknown): number {
  if (typeof value === 'number') return value;
  if (typeof value !== 'string') return Number.NaN;
  const percent = /^(.*)%\s*$/s.exec(value);
  return (parseQuantity(percent?.[1] ?? value) ?? Number.NaN) / (percent ? 100 : 1);
}

export function numberField(hint: string, description: string, least: number, most: number): Field<number> {
  const parse = (value: unknown): number => {
    const number = numberIn(value);
    return number >= least && number <= most ? number : refuse(`a number from ${least} to ${most}`, value);
  };
  return { hint, description, parse };
}

export function integerField(hint: string, description: string, least: number, most: number): Field<number> {
  const parse = (value: unknown): number => {
    const number = numberIn(value);
    return Number.isInteger(number) && number >= least && number <= most
      ? number
      : refuse(`a whole number from ${least} to ${most}`, value);
  };
  return { hint, description, parse };
}

/** In any letter case. */
export function choiceField<const T extends string>(
  hint: string,
  description: string,
  choices: readonly T[],
): Field<T> {
  const parse = (value: unknown): T =>
    choices.find((choice) => typeof value === 'string' && choice === value.trim().toLowerCase()) ??
    refuse(`one of ${choices.join(', ')}`, value);
  return { hint: choices.join('|').length <= 24 ? choices.join('|') : hint, description, parse };
}

export function textField(hint: string, description: string): Field<string> {
  const parse = (value: unknown): string =>
    (typeof value === 'string' || typeof value === 'number') && `${value}`.length <= MAX_TEXT
      ? `${value}`
      : refuse(`text of at most ${MAX_TEXT} characters`, value);
  return { hint, description, parse };
}

/** `START:STEP:STOP`, with both ends. */
function rangeIn(text: string): number[] | undefined {
  const [start, step, stop, ...rest] = text.split(':').map(numberIn);
  if (step === undefined || Number.isNaN(start + step)) return undefined;
  const steps = Math.floor((stop - start) / step + 1e-9);
  if (rest.length > 0 || !(steps >= 1 && steps < MAX_LIST))
    refuse(`a range START:STEP:STOP of 2 to ${MAX_LIST} values, such as 0:5:30`, text);
  return Array.from({ length: steps + 1 }, (_, k) => Number((start + k * step).toPrecision(12)));
}

/** The items of a list, of text with commas in it, or of a lone value. With `ranges`, an item may stand for many numbers. */
export function itemsOf(value: unknown, ranges: boolean): unknown[] {
  const given = Array.isArray(value) ? value : typeof value === 'string' ? value.split(',') : [value];
  const items: unknown[] = [];
  for (const item of given) {
    items.push(...((ranges && typeof item === 'string' && rangeIn(item)) || [item]));
    if (items.length > MAX_LIST) break;
  }
  return items.length >= 1 && items.length <= MAX_LIST ? items : refuse(`a list of 1 to ${MAX_LIST} values`, value);
}

export function listField<T>(item: Field<T>, ranges: boolean = false): Field<T[]> {
  return { ...item, parse: (value) => itemsOf(value, ranges).map((each) => item.parse(each)) };
}

/** Numbers joined by colons, such as `1:-10`, of which a flag may give several. */
export function tuplesField(hint: string, description: string, lengths: readonly number[]): Field<number[][]> {
  const parse = (item: unknown): number[] => {
    const numbers = typeof item === 'string' ? item.split(':').map(numberIn) : [];
    return lengths.includes(numbers.length) && numbers.every(Number.isFinite)
      ? numbers
      : refuse(`written ${hint.toUpperCase()}`, item);
  };
  return { ...listField({ hint, description, parse }), repeatable: true };
}

export function flagField(description: string = ''): Field<boolean> {
  const parse = (value: unknown): boolean => {
    const word = `${value}`.toLowerCase();
    return (
      ['true', 'yes', 'on'].includes(word) ||
      (['false', 'no', 'off'].includes(word) ? false : refuse('true or false', value))
    );
  };
  return { hint: '', description, parse };
}

/** In seconds, unless it says `ms`. */
export function durationField(least: number, most: number, description: string = ''): Field<number> {
  const parse = (value: unknown): number => {
    const [, digits, unit] = /^\s*([\d.]+(?:e[+-]?\d+)?)\s*(ms|s)?\s*$/i.exec(`${value}`) ?? [];
    const seconds = Number(digits) / (unit?.toLowerCase() === 'ms' ? 1000 : 1);
    return seconds >= least && seconds <= most
      ? seconds
      : refuse(`a time from ${least} to ${most} s, such as 100 ms or 2.5 s`, value);
  };
  return { hint: 'time', description, parse };
}
