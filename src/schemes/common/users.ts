// For the schemes that have two users.
import type { PerUser, User } from '../../modem/hierarchy.js';

export const USERS: readonly User[] = [1, 2];

export function perUser<T>(value: (user: User) => T): PerUser<T> {
  return [value(1), value(2)];
}
