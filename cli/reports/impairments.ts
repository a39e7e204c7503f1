// What inspect says of interference, multipath and settling carriers.
import type { BurstReport } from '../../flowgraphs/listener.js';
import { median } from '../../src/dsp/statistics.js';
import type { NarrowbandInterferer } from '../../src/waveform/interference-log.js';
import { counted } from './print.js';

const short = (value: number, digits: number = 3): number => Number(value.toPrecision(digits));

function interfererRow({
  kind,
  frequencyHz,
  bandwidthHz,
  sweepHzPerSecond = 0,
  powerDbfs,
  seconds,
}: NarrowbandInterferer): string[] {
  const sweep = bandwidthHz
    ? `, ${short(bandwidthHz / 1e3, 2)} kHz wide, sweeping ${short(sweepHzPerSecond / 1e6)} MHz/s`
    : '';
  return [
    kind,
    `at ${(frequencyHz / 1e3).toFixed(1)} kHz${sweep}, ${powerDbfs.toFixed(1)} dBFS for ${short(seconds, 2)} s`,
  ];
}

/** A row for each that was found. */
export function impairmentRows(
  interferers: readonly NarrowbandInterferer[],
  bursts: readonly BurstReport[],
): string[][] {
  const row = (
    name: string,
    key: 'pulseShare' | 'delaySpread' | 'settlingHz',
    text: (usual: number) => string,
  ): string[][] => {
    const values = bursts.flatMap((burst) => burst[key] ?? []);
    return values.length === 0 ? [] : [[name, `in ${counted(values.length, 'burst')}, ${text(median(values))}`]];
  };
  return [
    ...interferers.map(interfererRow),
    ...row('pulses', 'pulseShare', (share) => `hitting ${short(100 * share, 2)}% of the symbols`),
    ...row('multipath', 'delaySpread', (seconds) => `with an RMS delay spread of ${short(1e6 * seconds, 2)} µs`),
    ...row('settling carrier', 'settlingHz', (hz) => `starting ${short(hz / 1e3, 2)} kHz off`),
  ];
}
