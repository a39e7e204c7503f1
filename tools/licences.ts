import { readFileSync } from 'node:fs';

/** The licences that must go with every copy of these packages, from the file that each names. */
export function licencesOf(packages: Readonly<Record<string, string>>): string {
  return Object.entries(packages)
    .map(([name, file]) => `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`)
    .join('\n\n');
}
