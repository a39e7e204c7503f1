// An uplink burst's header states all of its scheme's settings, so that a recording explains itself.

import { InputError } from '../../errors.js';
import type { Fields, Settings } from '../../fields.js';
import type { Protocol } from '../../scheme/protocol.js';
import type { TestbedProtocol } from '../../scheme/scheme.js';

/** How a setting lies in a header: as its place among choices, as a whole number, or as a number in steps. */
type Stated =
  | { readonly choices: readonly unknown[] }
  | { readonly bytes: 1 | 2; readonly steps?: number; readonly count?: number; readonly most?: number };

export interface StatedScheme<S = Settings> {
  readonly fields: Fields;
  resolve(given: Settings): S;
  /** In the header's order. */
  stated(settings: Partial<S>): Readonly<Record<string, Stated>>;
  /** Roughly how many sums decoding one instance takes, where settings can make that many. */
  work?(settings: S): number;
  protocol(settings: S & { lanes: number }): Promise<Protocol>;
}

/** A second or so of the destination's time for a round. */
const USUAL_WORK = 2e8;

function packed(name: string, value: unknown, how: Stated): number[] {
  if ('choices' in how) return [how.choices.indexOf(value)];
  const { bytes, steps = 1, count = 1, most = 256 ** bytes - 1 } = how;
  const numbers = [value ?? []].flat().map((each) => Math.round(Number(each) * steps));
  if (numbers.length > count) throw new InputError(`on the air, ${name} has room for ${count} values; give fewer`);
  if (numbers.some(Number.isNaN))
    throw new InputError(`on the air, ${name} must be a number, not ${value}; coopwave plan works it out`);
  if (!numbers.every((number) => (number > 0 ? number <= most : number === 0 && count === 1)))
    throw new InputError(
      `on the air, ${name} must be at least ${1 / steps} and at most ${most / steps}${count > 1 ? ' times the first' : ''}`,
    );
  return Array.from({ length: count }, (_, k) =>
    bytes === 1 ? [numbers[k] ?? 0] : [(numbers[k] ?? 0) >> 8, (numbers[k] ?? 0) & 0xff],
  ).flat();
}

/** A scheme's later settings may depend on its earlier ones, so the layout is asked for again after each. */
function unpacked(uplink: StatedScheme, bytes: Uint8Array): Settings {
  const settings: Record<string, unknown> = {};
  for (let at = 0, k = 0; k < Object.keys(uplink.stated(settings)).length; k++) {
    const [name, how] = Object.entries(uplink.stated(settings))[k];
    if ('choices' in how) {
      settings[name] = how.choices[bytes[at++]] ?? null;
      continue;
    }
    const { steps = 1, count = 1 } = how;
    const numbers = Array.from(
      { length: count },
      () => (how.bytes === 1 ? bytes[at++] : 256 * bytes[at++] + bytes[at++]) / steps,
    );
    settings[name] = count === 1 ? numbers[0] : numbers[0] > 0 ? numbers.filter(Boolean) : undefined;
  }
  return settings;
}

/** As the scheme's fields read them, which throws an `InputError` at any that are out of range. */
export function settingsIn(scheme: StatedScheme, stated: Uint8Array): Settings {
  const given = Object.entries(unpacked(scheme, stated)).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, scheme.fields[name].parse(value)]));
}

/** The settings are rounded to what a header can state. */
export async function onTestbed(scheme: StatedScheme, given: Settings): Promise<TestbedProtocol> {
  const resolved = scheme.resolve(given);
  const stated = Uint8Array.from(
    Object.entries(scheme.stated(resolved)).flatMap(([name, how]) => packed(name, resolved[name], how)),
  );
  const settings = scheme.resolve(settingsIn(scheme, stated));
  const protocol = (lanes: number): Promise<Protocol> => scheme.protocol({ ...settings, lanes });
  return {
    ...(await protocol(1)),
    stated,
    instances: { usualMost: USUAL_WORK / (scheme.work?.(settings) ?? 1), protocol },
  };
}
