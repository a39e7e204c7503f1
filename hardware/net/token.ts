import { InputError } from '../../src/errors.js';

/** Its value never appears in a message. */
export function checkedToken(token: string): string {
  if (/^[!-~]{8,}$/.test(token)) return token;
  throw new InputError('must be at least 8 characters of ASCII, without spaces');
}

export function tokenFromEnvironment(): string | undefined {
  const token = process.env.COOPWAVE_TOKEN;
  try {
    return token ? checkedToken(token) : undefined;
  } catch (error) {
    throw new InputError(`COOPWAVE_TOKEN ${(error as Error).message}`);
  }
}
