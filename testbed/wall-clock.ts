/** In seconds since 1970. It compares between the processes of one computer, and does not jump while one runs. */
export function wallClock(): number {
  return (performance.timeOrigin + performance.now()) / 1000;
}
