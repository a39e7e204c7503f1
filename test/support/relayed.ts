import { writeFileSync } from 'node:fs';
import { workbench } from './cli.js';
import { plugIn } from './radios.js';
import { fileOf } from './signals.js';

/** Three radios of one kind, of which the users' hears only the relay's. */
export function relayed(context, kind: object, name: (serial: string) => string, settings: object, frames = 60) {
  const radios = plugIn(context, {
    a1: { ...kind, ppm: 20 },
    b2: { ...kind, ppm: -20, 'from-a1': -12 },
    c3: { ...kind, ppm: 15, 'from-b2': -12 },
  });
  const bench = workbench(fileOf(frames, 1), fileOf(50, 2));
  const nodes = { bs: { radio: name('a1') }, relay: { radio: name('b2') }, users: { radio: name('c3') } };
  writeFileSync(bench.path('t.json'), JSON.stringify({ frequency: '915M', transmit: true, nodes, ...settings }));
  return { ...bench, radios };
}
