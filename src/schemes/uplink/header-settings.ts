// An uplink burst's header states all of its scheme's settings, so that a recording explains itself.

import { InputError, requireInteger } from '../../errors.js';
import { crc32 } from '../../fec/crc32.js';
import { type Fields, parsed, type Settings, written } from '../../fields.js';
import { airSymbols } from '../../mac/slot-timing.js';
import { instancesFor } from '../../scheme/default-air.js';
import type { AirProtocol } from '../../scheme/link-format.js';
import { fixedSlots, type Protocol } from '../../scheme/protocol.js';
import { BUSY, withSlottedFormat } from '../../scheme/slotted-format.js';
import type { Header } from '../../waveform/packet.js';

/** How a setting lies in a header: as its place among choices, as a whole number, or as a number in steps. */
type Stated =
  | { readonly choices: readonly unknown[] }
  | { readonly bytes: 1 | 2; readonly steps?: number; readonly count?: number; readonly most?: number };

export interface StatedScheme<S = Settings> {
  /** Its number in a burst's header. */
  readonly code: number;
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
  if (numbers.length > count)
    throw new InputError(`on the air, ${written(name)} has room for ${count} values; give fewer`);
  if (numbers.some(Number.isNaN))
    throw new InputError(`on the air, ${written(name)} must be a number, not ${value}; coopwave plan works it out`);
  if (!numbers.every((number) => (number > 0 ? number <= most : number === 0 && count === 1)))
    throw new InputError(
      `on the air, ${written(name)} must be at least ${1 / steps} and at most ${most / steps}${count > 1 ? ' times the first' : ''}`,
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

async function stating(
  scheme: StatedScheme,
  given: Settings,
  lanesFor: (one: Protocol, work: number) => number,
): Promise<AirProtocol> {
  const { code, fields } = scheme;
  const resolved = scheme.resolve(parsed(fields, given));
  const bytes = Uint8Array.from(
    Object.entries(scheme.stated(resolved)).flatMap(([name, how]) => packed(name, resolved[name], how)),
  );
  const settings = scheme.resolve(parsed(fields, unpacked(scheme, bytes)));
  const lanes = lanesFor(await scheme.protocol({ ...settings, lanes: 1 }), scheme.work?.(settings) ?? 1);
  return withSlottedFormat(await scheme.protocol({ ...settings, lanes }), {
    code,
    id: crc32(Uint8Array.of(code, ...bytes, lanes >> 8, lanes)),
    settings: bytes,
    airSymbols: ({ symbols, senders }) => airSymbols(symbols, senders.length),
  });
}

/** The settings are rounded to what a header can state. */
export function statingSettings(scheme: StatedScheme, given: Settings): Promise<AirProtocol> {
  return stating(scheme, given, (one, work) => instancesFor(one, given.lanes as number | undefined, USUAL_WORK / work));
}

export function statedIn(scheme: StatedScheme, { details, payloadSymbols }: Header): Promise<AirProtocol | undefined> {
  const lanesFor = (one: Protocol): number =>
    requireInteger('lanes', payloadSymbols / fixedSlots(one, 0)[details[0] & ~BUSY]?.symbols, 1, payloadSymbols);
  return stating(scheme, unpacked(scheme, details.subarray(1)), lanesFor).catch((error: unknown) => {
    if (error instanceof InputError) return undefined;
    throw error;
  });
}
