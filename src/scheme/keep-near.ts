/** Deletes the entries whose round, block or slot number is more than `distance` from `key`. */
export function keepNear(entries: Map<number, unknown>, key: number, distance: number = 1): void {
  for (const other of entries.keys()) if (Math.abs(other - key) > distance) entries.delete(other);
}
