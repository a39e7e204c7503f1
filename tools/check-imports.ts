// Fails when an import runs against the order of the layers, names a particular scheme, is private to a scheme, or closes a circle.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { CHECKED_FOLDERS, importCircles, importViolations, privateImports, publicNames } from './import-rules.js';

const files: string[] = CHECKED_FOLDERS.filter((folder) => existsSync(folder)).flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`),
);
const sources = new Map(files.map((path) => [path, readFileSync(path, 'utf8')]));
const allowed = publicNames(readFileSync('index.ts', 'utf8'));
const violations = [
  ...[...sources].flatMap(([path, source]) => privateImports(path, source, allowed)),
  ...[...sources].flatMap(([path, source]) => importViolations(path, source)),
  ...importCircles(sources),
];

for (const violation of violations) console.error(violation);
console.log(`Checked the imports of ${files.length} files: ${violations.length} against the rules.`);
if (violations.length > 0) process.exitCode = 1;
