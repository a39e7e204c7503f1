import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Copies our compiled schemes into a user's folder, where they import only `coopwave` and one another. */
export function copySchemes(folder: string) {
  for (const name of readdirSync('dist/src/schemes', { recursive: true }).filter((each) => each.endsWith('.js'))) {
    const isOutside = (specifier: string) => join(dirname(name), specifier).startsWith('..');
    const source = readFileSync(join('dist/src/schemes', name), 'utf8');
    mkdirSync(dirname(join(folder, 'copied', name)), { recursive: true });
    writeFileSync(
      join(folder, 'copied', name),
      source.replace(/from '(\.[^']*)'/g, (all, specifier) => (isOutside(specifier) ? "from 'coopwave'" : all)),
    );
  }
  writeFileSync(join(folder, 'copied/package.json'), '{ "type": "module" }');
  writeFileSync(join(folder, 'my-two-way.mjs'), "export { twoWay as default } from './copied/two-way/index.js';");
  writeFileSync(
    join(folder, 'my-df.mjs'),
    "import { downlink } from './copied/downlink/index.js';\nexport default downlink('df', 'a copy');",
  );
}
