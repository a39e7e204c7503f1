// On the air a header's id states the settings, so that a recording explains itself.
import { InputError } from '../../errors.js';
import { onAir } from '../../scheme/default-air.js';
import type { AirProtocol } from '../../scheme/link-format.js';
import { blockModem } from './modem.js';
import { relayProtocol } from './protocol.js';
import { CODES, FORWARDINGS, MODULATIONS, type RelaySettings, resolve, SELECTIONS } from './settings.js';

/** Each is a digit of the id, from the lowest on, in the base of its list's length. The instances are the rest. */
const DIGITS = {
  forwarding: FORWARDINGS,
  selection: SELECTIONS,
  modulation: MODULATIONS,
  code: CODES,
  incremental: [false, true],
  shareEnergy: [false, true],
  relays: [...Array(17).keys()],
} as Readonly<Record<string, readonly unknown[]>>;

export function relayChannelOnAir(settings: RelaySettings, code: number, instances: number | undefined): AirProtocol {
  const idOf = (count: number): number =>
    Object.entries(DIGITS).reduceRight(
      (id, [name, values]) => id * values.length + values.indexOf(settings[name as keyof RelaySettings]),
      count,
    );
  return onAir(relayProtocol(settings, blockModem(settings, false)), code, instances, idOf);
}

/** Nothing, if no settings give this id. */
export function statedBy(id: number, code: number): AirProtocol | undefined {
  const given: Record<string, unknown> = {};
  let rest = id;
  for (const [name, values] of Object.entries(DIGITS))
    [given[name], rest] = [values[rest % values.length], Math.floor(rest / values.length)];
  try {
    return relayChannelOnAir(resolve(given), code, rest);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
