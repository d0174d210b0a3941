// The curves of edges, as SVG paths.

export const RADIUS = 14;
export const LOOP_REACH = 44;
const ARROW = 8;
const ROUNDING = 16;
/** The widest angle from the vertical at which an edge leaves a circle. */
const FAN = 0.82;
const FAN_STEP = 0.5;

export interface Point {
  x: number;
  y: number;
}

export interface Curve {
  path: string;
  head: string;
}

/** Where an edge meets a circle. It runs straight from there until it is out of the layer. */
export interface Port {
  centre: Point;
  /** From the centre to the layer's border. */
  depth: number;
  /** Where it enters the next layer. */
  towards: Point;
  /** From the vertical, and positive to the right. */
  angle: number;
}

/** Aims the ports on one side of a circle, apart from each other and within the room given. */
export function spread(ports: Port[], room: { left: number; right: number }): void {
  const widest = (side: number): number => Math.min(FAN, Math.atan2(side, ports[0]?.depth ?? 0));
  const most = widest(room.right);
  let least = -widest(room.left);
  const step = Math.min(FAN_STEP, (most - least) / Math.max(ports.length - 1, 1));
  ports
    .toSorted((a, b) => a.towards.x - b.towards.x)
    .forEach((port, index) => {
      const { centre, towards } = port;
      const aim = Math.atan2(towards.x - centre.x, Math.abs(towards.y - centre.y) * 0.7);
      port.angle = Math.min(Math.max(aim, least), most - step * (ports.length - 1 - index));
      least = port.angle + step;
    });
}

/** Joins two ports through `runs`, the straight pieces that cross the layers between them. */
export function curve(start: Port, runs: [Point, Point][], end: Port): Curve {
  const [exit, ...leaving] = bend(start);
  let path = `M${points(ray(start, RADIUS))}L${points(exit)}C${points(...leaving, start.towards)}`;
  runs.forEach(([near, far], index) => {
    const before = runs[index - 1]?.[1];
    if (before !== undefined) {
      const y = (before.y + near.y) / 2;
      path += `C${points({ x: before.x, y }, { x: near.x, y }, near)}`;
    }
    path += `L${points(far)}`;
  });
  const base = ray(end, RADIUS + ARROW);
  path += `C${points(...bend(end).reverse())}L${points(base)}`;
  return { path, head: arrowhead(base, ray(end, RADIUS + 0.5)) };
}

/** Straight from nail to nail between two circles, with rounded corners. */
export function throughNails(start: Point, nails: Point[], end: Point): Curve {
  const isOutside = (nail: Point): boolean =>
    [start, end].every((it) => distance(it, nail) > RADIUS);
  const corners = nails.filter(isOutside);
  let path = `M${points(along(start, corners[0] ?? end, RADIUS))}`;
  corners.forEach((corner, index) => {
    const [near, far] = [corners[index - 1] ?? start, corners[index + 1] ?? end].map((next) =>
      along(corner, next, Math.min(ROUNDING, distance(corner, next) / 4)),
    );
    path += `L${points(near ?? corner)}Q${points(corner, far ?? corner)}`;
  });
  const last = corners.at(-1) ?? start;
  const base = along(end, last, RADIUS + ARROW);
  return { path: `${path}L${points(base)}`, head: arrowhead(base, along(end, last, RADIUS + 0.5)) };
}

function distance(from: Point, to: Point): number {
  return Math.hypot(to.x - from.x, to.y - from.y);
}

function along(from: Point, to: Point, length: number): Point {
  const share = length / (distance(from, to) || 1);
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

export function selfLoop(centre: Point): Curve {
  const at = (distance: number, side: number): Point => ({
    x: centre.x + distance * Math.cos(0.36),
    y: centre.y + distance * Math.sin(0.36) * side,
  });
  const base = at(RADIUS + ARROW, 1);
  return {
    path: `M${points(at(RADIUS, -1))}C${points(at(56, -1), at(56, 1), base)}`,
    head: arrowhead(base, at(RADIUS + 0.5, 1)),
  };
}

/** The end of a port's straight piece, then the two control points that lead to the next layer. */
function bend(port: Port): [Point, Point, Point] {
  const { towards, depth, angle } = port;
  const straight = Math.max(RADIUS + ARROW, depth / Math.cos(angle));
  const exit = ray(port, straight);
  const gap = towards.y - exit.y;
  const onwards = ray(port, straight + (Math.abs(gap) * 0.45) / Math.cos(angle));
  return [exit, onwards, { x: towards.x, y: towards.y - gap * 0.6 }];
}

function ray({ centre, towards, angle }: Port, distance: number): Point {
  const down = Math.sign(towards.y - centre.y);
  return {
    x: centre.x + Math.sin(angle) * distance,
    y: centre.y + Math.cos(angle) * distance * down,
  };
}

function arrowhead(base: Point, tip: Point): string {
  const wing = (side: number): Point => ({
    x: base.x + (tip.y - base.y) * 0.42 * side,
    y: base.y - (tip.x - base.x) * 0.42 * side,
  });
  return `M${points(wing(1), tip, wing(-1))}Z`;
}

function points(...list: Point[]): string {
  return list.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
}
