// Shapes in columns and rows of JMA's 1 km grid, which starts at 48°N, 118°E. Runs are [row, column, length, ...].

const COLUMNS = 4096;
const KM_A_ROW = 0.925;
const STEPS = [1, COLUMNS, -1, -COLUMNS]; // east, south, west, north

export const pointAt = (latitude, longitude) => ({ x: (longitude - 118) * 80, y: (48 - latitude) * 120 });

/** The centre of a cell, from its third-level mesh code. */
export function cellCentre(code) {
  const [p, u, q, v, r, w] = String(code).match(/(..)(..)(.)(.)(.)(.)/).slice(1).map(Number);
  return { x: 80 * u + 10 * v + w - 1440 + 0.5, y: 5759 - (80 * p + 10 * q + r) + 0.5 };
}

/** How much wider than high a cell is. */
export const aspectAt = (y) => 1.5 * Math.cos(((48 - y / 120) * Math.PI) / 180);
export const rowsIn = (km) => km / KM_A_ROW;

/** The distance in km, and the direction as one of eight from north, clockwise. */
export function wayTo(from, to) {
  const [east, north] = [(to.x - from.x) * aspectAt(from.y), from.y - to.y];
  return { km: Math.hypot(east, north) * KM_A_ROW, direction: (Math.round(Math.atan2(east, north) / (Math.PI / 4)) + 8) % 8 };
}

export function cellsOf(runs) {
  const cells = [];
  for (let at = 0; at < runs.length; at += 3) {
    for (let step = 0; step < runs[at + 2]; step++) cells.push(runs[at] * COLUMNS + runs[at + 1] + step);
  }
  return cells;
}

export const centreOfCell = (cell) => ({ x: (cell % COLUMNS) + 0.5, y: Math.floor(cell / COLUMNS) + 0.5 });

export function boxOf(points) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const { x, y } of points) {
    box.left = Math.min(box.left, x - 0.5);
    box.right = Math.max(box.right, x + 0.5);
    box.top = Math.min(box.top, y - 0.5);
    box.bottom = Math.max(box.bottom, y + 0.5);
  }
  return box;
}

export const cornersOf = ({ left, top, right, bottom }) => [{ x: left, y: top }, { x: right, y: bottom }];

/** The point nearest to the middle of all. The middle itself may be at sea. */
export function middleOf(points) {
  const mean = (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  const [x, y] = [mean("x"), mean("y")];
  const distance = (point) => (point.x - x) ** 2 + (point.y - y) ** 2;
  return points.reduce((best, point) => (distance(point) < distance(best) ? point : best));
}

/** The path around some cells. Each edge runs clockwise, so holes come out the other way and stay empty. */
export function outline(cells) {
  const inside = new Set(cells);
  const edges = new Map(); // by corner: a bit for each direction in which an edge leaves it
  for (const cell of cells) {
    for (let side = 0, corner = cell; side < 4; corner += STEPS[side++]) {
      if (!inside.has(cell + STEPS[(side + 3) % 4])) edges.set(corner, edges.get(corner) | (1 << side));
    }
  }
  let path = "";
  for (const start of edges.keys()) {
    while (edges.get(start)) {
      path += `M${start % COLUMNS} ${Math.floor(start / COLUMNS)}`;
      let corner = start;
      do {
        const side = 31 - Math.clz32(edges.get(corner));
        let length = 0;
        do {
          edges.set(corner, edges.get(corner) ^ (1 << side));
          corner += STEPS[side];
          length++;
        } while (corner !== start && edges.get(corner) & (1 << side));
        path += `${side % 2 ? "v" : "h"}${side < 2 ? length : -length}`;
      } while (corner !== start);
      path += "z";
    }
  }
  return path;
}

/** A cell on a border is in both areas' rules. It is drawn as the smaller one's, so that no town vanishes. */
export function readShapes(shapes) {
  const taken = new Set();
  const sized = Object.entries(shapes).map(([code, { runs = [], point }]) => ({ code, point, cells: cellsOf(runs) }));
  return sized
    .filter(({ cells, point }) => cells.length || point)
    .sort((one, other) => one.cells.length - other.cells.length)
    .map(({ code, cells, point }) => {
      const own = cells.filter((cell) => !taken.has(cell));
      for (const cell of own) taken.add(cell);
      const points = point ? [pointAt(...point)] : (own.length ? own : cells).map(centreOfCell);
      return { code, path: outline(own), size: Math.sqrt(own.length), box: boxOf(points), middle: middleOf(points) };
    });
}
