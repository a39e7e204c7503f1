/** Every way of taking one value from each list. */
export function grid<T>(...axes: readonly (readonly T[])[]): T[][] {
  return axes.reduce<T[][]>((points, axis) => points.flatMap((point) => axis.map((value) => [...point, value])), [[]]);
}
