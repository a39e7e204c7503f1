import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import * as coopwave from '../../index.js';
import { apiReference } from '../../tools/api-reference.js';

const read = (path: string) => readFileSync(path, 'utf8');
const pages = readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));

test('the API reference is current, names every export, and its examples run', () => {
  const page = read('docs/api.md');
  expect(page, 'run npm run docs').toBe(apiReference());
  for (const name of Object.keys(coopwave)) expect(page).toMatch(new RegExp(`(\`|class )${name}\\b`));
  const examples = [...page.matchAll(/For example, `(.*)`\./g)].map(([, code]) => code);
  expect(examples.length).toBeGreaterThanOrEqual(15);
  for (const code of examples)
    expect(new Function(...Object.keys(coopwave), `return ${code}`)(...Object.values(coopwave))).toBeTruthy();
});

test.each([...pages, 'README.md', 'CONTRIBUTING.md', 'experiments/papers/README.md'])(
  'the links in %s lead somewhere',
  (page) => {
    const anchorsIn = (path: string) =>
      read(path)
        .match(/^#+ .*/gm)
        .map((title) =>
          title
            .replace(/^#+ |[^\w -]/g, '')
            .replaceAll(' ', '-')
            .toLowerCase(),
        );
    const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)/g)].filter(([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(path) || (anchor && !anchorsIn(path).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  },
);
