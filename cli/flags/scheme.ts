import type { Command } from 'commander';
import { fieldsOf, SCHEMES } from '../../src/schemes/table.js';
import { withFields } from './common.js';

/** These schemes' flags, each under a heading that names those which take it. */
export function withSchemeFields(command: Command, schemes: readonly string[]): Command {
  for (const [name, field] of Object.entries(fieldsOf(schemes)))
    withFields(command, `For ${schemes.filter((scheme) => name in SCHEMES[scheme].fields).join(', ')}:`, {
      [name]: field,
    });
  return command;
}
