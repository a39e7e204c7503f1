import { checkedLink, DEFAULT_LINK, halfWidthHz, type Link } from '../src/waveform/link.js';
import { isPhysical, type RadioName } from './radio-name.js';
import { FLAT_SHARE, HACKRF_RATE, type RadioSettings } from './radio-settings.js';

export function defaultRate({ kind }: RadioName): number {
  return kind === 'hackrf' ? HACKRF_RATE : DEFAULT_LINK.sampleRate;
}

/** How a radio carries our bursts. */
interface RadioTuning extends Pick<RadioSettings, 'frequency' | 'reachHz'> {
  readonly link: Link;
}

/**
 * The signal always lies at `frequency + offsetHz`. Where no offset is given, a physical radio tunes below the signal,
 * since it has a DC spike and a carrier leak at its centre.
 */
export function tuningFor(name: RadioName, wanted: Partial<Link> & { readonly frequency?: number }): RadioTuning {
  const given = checkedLink({ ...wanted, sampleRate: wanted.sampleRate ?? defaultRate(name) });
  const { sampleRate, symbolRate } = given;
  const halfWidth = halfWidthHz(symbolRate);
  const clear = Math.round(Math.max(sampleRate / 8, 0.8 * symbolRate));
  const moves = wanted.offsetHz === undefined && isPhysical(name) && clear + halfWidth <= (FLAT_SHARE * sampleRate) / 2;
  const link = moves ? { ...given, offsetHz: clear } : given;
  return {
    link,
    frequency: wanted.frequency === undefined || !moves ? wanted.frequency : wanted.frequency - clear,
    reachHz: Math.abs(link.offsetHz) + halfWidth,
  };
}
