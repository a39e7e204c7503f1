/** Every coordinate lies from 0 to 1. */
export type Point = readonly number[];

export interface Minimum {
  readonly at: Point;
  readonly value: number;
}

export function byValue(a: { value: number }, b: { value: number }): number {
  return a.value - b.value;
}

/** Every way of taking one value from each list. */
export function grid<T>(...axes: readonly (readonly T[])[]): T[][] {
  return axes.reduce<T[][]>((points, axis) => points.flatMap((point) => axis.map((value) => [...point, value])), [[]]);
}

/** Mirrors a coordinate back into the box, so that the search can rest on a wall without sticking to it. */
function folded(x: number): number {
  const within = Math.abs(x) % 2;
  return within > 1 ? 2 - within : within;
}

/** The simplex search of Nelder and Mead (1965) in the unit box, from a simplex of this `size`, for about `budget` calls. */
export function descend(cost: (at: Point) => number, start: Point, size: number, budget: number): Minimum {
  const dimensions = start.length;
  const inside = [...start];
  let calls = 0;
  const vertex = (at: Point): Minimum => {
    for (let axis = 0; axis < dimensions; axis++) inside[axis] = folded(at[axis]);
    calls++;
    return { at, value: cost(inside) };
  };
  const between = (from: Point, to: Point, part: number): Minimum =>
    vertex(from.map((x, axis) => x + part * (to[axis] - x)));

  const simplex = [start, ...start.map((x, axis) => start.with(axis, x + (x > 0.5 ? -size : size)))]
    .map(vertex)
    .sort(byValue);
  const centre = [...start];
  while (calls < budget && dimensions > 0) {
    const worst = simplex[dimensions];
    centre.fill(0);
    for (let k = 0; k < dimensions; k++) {
      for (let axis = 0; axis < dimensions; axis++) centre[axis] += simplex[k].at[axis] / dimensions;
    }
    let next = between(centre, worst.at, -1);
    if (next.value < simplex[0].value) {
      const further = between(centre, worst.at, -2);
      if (further.value < next.value) next = further;
    } else if (next.value >= simplex[dimensions - 1].value) {
      next = between(centre, worst.at, next.value < worst.value ? -0.5 : 0.5);
    }
    if (next.value < worst.value) {
      let place = dimensions;
      for (; place > 0 && simplex[place - 1].value > next.value; place--) simplex[place] = simplex[place - 1];
      simplex[place] = next;
    } else {
      for (let k = 1; k <= dimensions; k++) simplex[k] = between(simplex[0].at, simplex[k].at, 0.5);
      simplex.sort(byValue);
    }
  }
  return { at: simplex[0].at.map(folded), value: simplex[0].value };
}
