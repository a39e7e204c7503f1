// Fails when an import runs against the order of the layers.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { CHECKED_FOLDERS, importViolations } from './import-rules.js';

const files: string[] = CHECKED_FOLDERS.filter((folder) => existsSync(folder)).flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`),
);
const violations: string[] = files.flatMap((path) => importViolations(path, readFileSync(path, 'utf8')));

for (const violation of violations) console.error(violation);
console.log(`Checked the imports of ${files.length} files: ${violations.length} against the rules.`);
if (violations.length > 0) process.exitCode = 1;
