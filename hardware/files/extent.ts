// By itself, so that the public types need none of Node's.

/** From `offset`, `bytes` long. */
export interface Extent {
  readonly offset: number;
  readonly bytes: number;
}
