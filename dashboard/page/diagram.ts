// The nodes and their links. On the virtual air, the nodes stand where they are, and can be moved.
import { type LinkView, type NodeView, type Order, type Place, SETTLING_MS, type View } from '../messages.js';
import { INK, RELAY_COLOUR, userColour } from './colours.js';
import { entryOf, html, set, svg } from './dom.js';
import { Ground } from './ground.js';
import { figure } from './words.js';

const ARROWS = new Map<string, Place>([
  ['ArrowLeft', { x: -1, y: 0 }],
  ['ArrowRight', { x: 1, y: 0 }],
  ['ArrowUp', { x: 0, y: 1 }],
  ['ArrowDown', { x: 0, y: -1 }],
]);
const WAVES = 'M-15-9a17 17 0 0 0 0 18M15-9a17 17 0 0 1 0 18M-20-13a24 24 0 0 0 0 26M20-13a24 24 0 0 1 0 26';
const MAX_LABEL = 22;
const NAME_BELOW = 25;

/** For radios whose places are unknown: the downlink's senders to the left, and the rest in a column. */
function sketched(names: readonly string[]): Map<string, Place> {
  const fixed = new Map([
    ['bs', { x: 0, y: 0 }],
    ['destination', { x: 0, y: 0 }],
    ['relay', { x: 0.5, y: 0.45 }],
  ]);
  const column = names.filter((name) => !fixed.has(name));
  const inColumn = (k: number): Place => ({
    x: 1.2 - 0.2 * (k % 2),
    y: 0.2 - (0.6 * k) / Math.max(1, column.length - 1),
  });
  return new Map(names.map((name) => [name, fixed.get(name) ?? inColumn(column.indexOf(name))]));
}

function colourOf(name: string): string {
  const user = /^user([1-9]\d?)$/.exec(name)?.[1];
  return user ? userColour(Number(user)) : name === 'relay' ? RELAY_COLOUR : INK;
}

/** The first spot on or just below the line from `a` to `b` where a label is clear of those `taken`. It joins them. */
function takeSpot(a: Place, b: Place, taken: Place[]): Place {
  const spots = [0.45, 0.55, 0.35, 0.65, 0.75, 0.25].flatMap((part) =>
    [0, 16].map((drop) => ({ x: a.x + part * (b.x - a.x), y: a.y + part * (b.y - a.y) + drop })),
  );
  const spot =
    spots.find(({ x, y }) => taken.every((other) => Math.abs(other.x - x) > 57 || Math.abs(other.y - y) > 21)) ??
    spots[0];
  taken.push(spot);
  return spot;
}

export class Diagram {
  private readonly layers = { grid: svg('g', { class: 'grid' }), links: svg('g'), labels: svg('g'), nodes: svg('g') };
  private readonly marks = new Map<string, SVGElement>();
  private places = new Map<string, Place>();
  private ground: Ground | undefined;
  private view: View | undefined;
  private moved: { name: string; until: number } | undefined;

  constructor(
    private readonly element: SVGElement,
    private readonly list: HTMLElement,
    private readonly hint: HTMLElement,
    private readonly send: (order: Order) => void,
  ) {
    element.replaceChildren(...Object.values(this.layers));
  }

  show(view: View): void {
    this.view = view;
    const movable = view.nodes.every(({ place }) => place);
    const held = performance.now() < (this.moved?.until ?? 0) ? this.moved?.name : undefined;
    const placeOf = ({ name, place }: NodeView): Place =>
      (name === held ? this.places.get(name) : place) ?? { x: 0, y: 0 };
    this.places = movable
      ? new Map(view.nodes.map((node) => [node.name, placeOf(node)]))
      : sketched([...new Set([...view.nodes.map(({ name }) => name), ...view.links.map(({ from }) => from)])]);

    const ground = this.groundFor(movable, held !== undefined);
    const sending = new Set(view.nodes.flatMap(({ name, reading }) => (reading?.sending ? name : [])));
    this.showLinks(ground, view.links, sending);
    for (const [name, place] of this.places) {
      const { x, y } = ground.pixelOf(place);
      const absent = view.nodes.some((node) => node.name === name && !node.present);
      const state = absent ? 'absent' : sending.has(name) ? 'sending' : 'quiet';
      const where = movable ? ` at ${figure(place.x, 2)}, ${figure(place.y, 2)}` : '';
      set(
        entryOf(this.marks, name, () => this.markFor(name, movable)),
        {
          class: `node ${state}`,
          transform: `translate(${x} ${y})`,
          'aria-label': `${name}${where}${absent ? ', absent' : ''}`,
        },
      );
    }
    this.hint.textContent =
      'Es/N0 at the usual level; dotted where not heard lately. Waves mark who sends. ' +
      (movable ? "Drag a node, or use Tab and the arrow keys. The axes are in the file's units of distance." : '');
  }

  /** The ground stays still for as long as it can, and always under a hand. */
  private groundFor(movable: boolean, held: boolean): Ground {
    const {
      ground,
      element: { clientWidth, clientHeight },
    } = this;
    const places = [...this.places.values()];
    const fits =
      ground?.width === clientWidth && ground.height === clientHeight && places.every((each) => ground.holds(each));
    if (ground && movable && (fits || held)) return ground;
    this.ground = new Ground(places, clientWidth, clientHeight);
    if (movable) this.layers.grid.replaceChildren(...this.ground.grid());
    return this.ground;
  }

  /** Two figures on one line would not say which way each goes, so links that go both ways are listed instead. */
  private showLinks(ground: Ground, links: readonly LinkView[], sending: ReadonlySet<string>): void {
    for (const parent of [this.layers.links, this.layers.labels, this.list]) parent.replaceChildren();
    const nodes = [...this.places.values()].map((place) => ground.pixelOf(place));
    const taken = [...nodes, ...nodes.map(({ x, y }) => ({ x, y: y + NAME_BELOW }))];
    for (const { from, to, snrDb, fresh } of links) {
      const [a, b] = [from, to].map((name) => this.places.get(name)).map((place) => place && ground.pixelOf(place));
      if (!a || !b) continue;
      const style = { class: `link ${!fresh ? 'stale' : sending.has(from) ? 'sending' : ''}` };
      const width = Math.max(1, Math.min(5, 1 + snrDb / 6));
      this.layers.links.append(
        svg('g', style, svg('line', { x1: a.x, y1: a.y, x2: b.x, y2: b.y, 'stroke-width': width })),
      );
      const text = `${figure(snrDb, 1)} dB`;
      if (links.some((other) => other.from === to && other.to === from)) {
        this.list.append(html('li', style, `${from} → ${to} `, html('b', {}, text)));
        continue;
      }
      const { x, y } = takeSpot(a, b, taken);
      this.layers.labels.append(
        svg(
          'g',
          { ...style, transform: `translate(${x} ${y})`, role: 'img', 'aria-label': `${from} to ${to}: ${text}` },
          svg('rect', { x: -28, y: -10, width: 56, height: 20, rx: 10 }),
          svg('text', {}, text),
        ),
      );
    }
  }

  private markFor(name: string, movable: boolean): SVGElement {
    const mark = svg(
      'g',
      movable ? { role: 'application', tabindex: 0 } : { role: 'img' },
      svg('circle', { r: 22, fill: 'transparent' }),
      svg('circle', { class: 'body', r: 11, fill: colourOf(name) }),
      svg('path', { class: 'waves', d: WAVES }),
      svg('text', { y: NAME_BELOW }, name.length > MAX_LABEL ? `…${name.slice(1 - MAX_LABEL)}` : name),
    );
    this.layers.nodes.append(mark);
    if (movable) this.makeMovable(mark, name);
    return mark;
  }

  private makeMovable(mark: SVGElement, name: string): void {
    const moveTo = (place: Place, heldMs: number): void => {
      this.moved = { name, until: performance.now() + heldMs };
      this.places.set(name, place);
      this.send({ node: name, place });
      if (this.view) this.show(this.view);
    };
    mark.onpointerdown = ({ pointerId }) => mark.setPointerCapture(pointerId);
    mark.onpointermove = ({ pointerId, clientX, clientY }) => {
      if (!this.ground || !mark.hasPointerCapture(pointerId)) return;
      const { left, top, width, height } = this.element.getBoundingClientRect();
      const pixel = {
        x: Math.max(0, Math.min(width, clientX - left)),
        y: Math.max(0, Math.min(height, clientY - top)),
      };
      moveTo(this.ground.placeAt(pixel), Number.POSITIVE_INFINITY);
    };
    mark.onlostpointercapture = () => {
      this.moved = { name, until: performance.now() + SETTLING_MS };
    };
    mark.onkeydown = (event) => {
      const [arrow, place, step] = [ARROWS.get(event.key), this.places.get(name), (this.ground?.step ?? 0) / 4];
      if (!arrow || !place) return;
      event.preventDefault();
      moveTo({ x: place.x + step * arrow.x, y: place.y + step * arrow.y }, SETTLING_MS);
    };
  }
}
