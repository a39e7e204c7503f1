// The header of an uplink burst. It states the turn and all of the scheme's settings, so that a recording explains itself.
import type { Packet } from '../../burst/builder.js';
import { DETAIL_BYTES, type Header, userSender } from '../../burst/header.js';
import { InputError } from '../../errors.js';
import { crc32 } from '../../fec/crc32.js';
import { type Settings, written } from '../../fields.js';
import type { Reception, Scheme } from '../scheme.js';
import { ownSettings, SCHEMES } from '../table.js';
import { type Block, type Heard, MAX_TURNS, type Protocol, type Speech, type Stated, type Uplink } from './protocol.js';

/** In the turn's byte: its sender still has frames of its own to send. */
const BUSY = 0x80;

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
function unpacked(uplink: Uplink, bytes: Uint8Array): Settings {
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

/** Undefined for a burst of any other scheme. */
export function uplinkTurnOf({
  scheme: code,
  details,
  overlap,
}: Header): { scheme: string; turn: number; senders: number } | undefined {
  const scheme = Object.keys(SCHEMES).find((name) => SCHEMES[name].uplink?.code === code);
  return scheme === undefined ? undefined : { scheme, turn: details[0] & ~BUSY, senders: overlap?.count ?? 1 };
}

/** A turn, as a burst brought it. */
export interface TurnHeard extends Heard {
  readonly block: number;
  readonly turn: number;
  readonly busy: boolean;
}

/** One scheme with its settings, on the air. */
export class AirFormat {
  private constructor(
    private readonly code: number,
    private readonly stated: Uint8Array,
    readonly protocol: Protocol,
    readonly lanes: number,
  ) {}

  /** The settings are rounded to what a header can state. */
  static async of(scheme: Scheme, given: Settings, lanesFor: (protocol: Protocol) => number): Promise<AirFormat> {
    const { uplink } = scheme;
    if (!uplink) throw new InputError('that is no uplink scheme');
    const resolved = (settings: Settings): Settings => uplink.resolve(ownSettings(scheme, settings));
    const settings = resolved(given);
    const stated = Uint8Array.from(
      Object.entries(uplink.stated(settings)).flatMap(([name, how]) => packed(name, settings[name], how)),
    );
    const protocol = await uplink.protocol(resolved(unpacked(uplink, stated)));
    if (protocol.turns > MAX_TURNS)
      throw new InputError(`on the air, turns must be at most ${MAX_TURNS}, not ${protocol.turns}`);
    return new AirFormat(uplink.code, stated, protocol, lanesFor(protocol));
  }

  /** What a header says, unless that is no uplink scheme that this version knows. */
  static async statedIn(header: Header): Promise<AirFormat | undefined> {
    const scheme: Scheme | undefined = SCHEMES[uplinkTurnOf(header)?.scheme ?? ''];
    if (!scheme?.uplink) return undefined;
    const lanes = (protocol: Protocol): number => header.payloadSymbols / protocol.symbols(header.details[0] & ~BUSY);
    const format = await AirFormat.of(scheme, unpacked(scheme.uplink, header.details.subarray(1)), lanes).catch(
      (error: unknown) => {
        if (!(error instanceof InputError)) throw error;
      },
    );
    return format && Number.isInteger(format.lanes) && format.lanes > 0 && format.id === header.transferId
      ? format
      : undefined;
  }

  /** Whether some turn is taken by several at once. */
  get overlaps(): boolean {
    return Array.from({ length: this.protocol.turns }).some((_, turn) => this.protocol.speakers(turn, 0).length > 1);
  }

  /** The same in every burst of this scheme with these settings. */
  get id(): number {
    return crc32(Uint8Array.of(this.code, ...this.stated, this.lanes >> 8, this.lanes));
  }

  block(number: number): Block {
    return { number, lanes: this.lanes };
  }

  packet(node: number, block: number, turn: number, { symbols, note }: Speech, busy: boolean): Packet {
    const details = new Uint8Array(DETAIL_BYTES);
    details.set([turn | (busy ? BUSY : 0), ...this.stated, ...(note ?? [])]);
    const speakers = this.protocol.speakers(turn, block);
    const overlap = speakers.length > 1 ? { place: speakers.indexOf(node), count: speakers.length } : undefined;
    return {
      header: {
        scheme: this.code,
        sender: userSender(node + 1),
        transferId: this.id,
        sequence: block,
        details,
        overlap,
      },
      payload: symbols,
    };
  }

  /** Undefined for a burst of another scheme, or with other settings. */
  read({ header, payload, mixture }: Reception): TurnHeard | undefined {
    const { scheme, transferId, sequence: block, details, payloadSymbols, overlap } = header;
    const turn = details[0] & ~BUSY;
    if (scheme !== this.code || transferId !== this.id || turn >= this.protocol.turns) return undefined;
    const sound =
      payloadSymbols === this.lanes * this.protocol.symbols(turn) &&
      (overlap?.count ?? 1) === this.protocol.speakers(turn, block).length;
    return sound
      ? { block, turn, busy: details[0] >= BUSY, payload, mixture, note: details.slice(1 + this.stated.length) }
      : undefined;
  }
}
