import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { workbench } from './cli.js';

/** A user's folder, without node_modules: the example as mine.mjs, its testbed as lab.yaml, the other examples, and the schemes in schemes/. */
export function usersFolder(...files) {
  const bench = workbench(...files);
  cpSync('test/support/schemes', bench.path(), { recursive: true });
  for (const [from, to] of Object.entries({
    'scheme.mjs': 'mine.mjs',
    'planner.mjs': 'planner.mjs',
    'scheme-testbed.yaml': 'lab.yaml',
  }))
    cpSync(`examples/${from}`, bench.path(to));
  cpSync('examples', bench.path(), { recursive: true });
  cpSync('examples/cooperative-noma.mjs', bench.path('noma.mjs'));
  const read = (name: string) => readFileSync(bench.path(name), 'utf8');
  const write = (name: string, text: string) => writeFileSync(bench.path(name), text);
  return {
    ...bench,
    read,
    write,
    simulate: (flags: string) => JSON.parse(bench.succeed(`coopwave simulate ${flags} --json`)).points,
  };
}
