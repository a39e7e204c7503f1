import type { Command } from 'commander';
import { isReference, withoutHash } from '../../src/scheme/user-code.js';
import { fieldsOf, schemeNamed, schemeNames } from '../../src/scheme-table.js';
import { withFields } from './common.js';

/** These schemes' flags, each under a heading that names those which take it. */
export function withSchemeFields(command: Command, schemes: readonly string[]): Command {
  for (const [name, field] of Object.entries(fieldsOf(schemes)))
    withFields(
      command,
      `For ${schemes
        .filter((scheme) => name in schemeNamed(scheme).fields)
        .map(withoutHash)
        .join(', ')}:`,
      {
        [name]: field,
      },
    );
  return command;
}

/** The user's scheme that these arguments name, whose flags then stand alone. */
export function usersSchemeIn(args: readonly string[]): string | undefined {
  return schemeNames().find(
    (name) => isReference(name) && args.some((arg, k) => arg === name && args[k - 1] !== '--plan'),
  );
}
