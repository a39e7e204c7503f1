// How much faster a simulation is without nodes: blocks in a second of CPU time, on one thread, after a first run.

import { join } from 'node:path';
import { table } from '../cli/reports/print.js';
import { simulate } from '../experiments/library.js';
import { PACKAGE_ROOT } from '../hardware/files/package-root.js';

const example = (name: string): string => join(PACKAGE_ROOT, 'examples', `${name}.mjs`);
const SCHEMES = {
  'relay-channel': 'relay-channel',
  secrecy: example('secrecy'),
  'cooperative-noma': example('cooperative-noma'),
  'full-duplex': example('full-duplex'),
};
const BLOCKS = { symbol: 2000, channel: 500_000 };

/** The difference between two runs leaves out the time that the start takes. */
async function blocksPerSecond(scheme: string, level: keyof typeof BLOCKS): Promise<number> {
  const secondsFor = async (blocks: number): Promise<number> => {
    const before = process.cpuUsage();
    await simulate({ scheme, level, snr: 10, blocks }, { workers: 1 });
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1e6;
  };
  const blocks = BLOCKS[level];
  await secondsFor(blocks / 2);
  const [short, long] = [await secondsFor(blocks / 10), await secondsFor(blocks)];
  return (0.9 * blocks) / (long - short);
}

const rows: string[][] = [];
for (const [name, scheme] of Object.entries(SCHEMES)) {
  const [withNodes, without] = [await blocksPerSecond(scheme, 'symbol'), await blocksPerSecond(scheme, 'channel')];
  rows.push([name, ...[withNodes, without, without / withNodes].map((value) => value.toFixed(0))]);
}
console.log(table([['scheme', 'with nodes', 'channel level', 'ratio'], ...rows]));
