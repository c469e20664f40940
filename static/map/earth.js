// The moving map. The files of this folder are served as one module, in the order that web/assets.rs gives.
// This one is the geometry: Web Mercator, circles on GRS80, and the part of the world that is in view.

/** @typedef {{latitude: number, longitude: number}} Position */
/** @typedef {[number, number]} Point On the screen in CSS pixels, or in the world from 0 to 1 each way. */
/** @typedef {{north: number, south: number, west: number, east: number}} Bounds */

const RADIANS = Math.PI / 180;
const EQUATOR_RADIUS_M = 6378137;
const FLATTENING = 1 / 298.257222101;
const TILE = 256;
const [LEAST_ZOOM, MOST_ZOOM] = [3, 18];

/** @type {(value: number, least: number, most: number) => number} */
const clamp = (value, least, most) => Math.min(most, Math.max(least, value));

/** @type {(position: Position) => Point} */
const project = ({ latitude, longitude }) =>
  [longitude / 360 + 0.5, 0.5 - Math.asinh(Math.tan(clamp(latitude, -85, 85) * RADIANS)) / (2 * Math.PI)];

/** @type {(point: Point) => Position} */
const unproject = ([x, y]) =>
  ({ latitude: Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / RADIANS, longitude: (x - 0.5) * 360 });

/** @type {(position: Position) => string} */
const inWords = ({ latitude, longitude }) =>
  `${Math.abs(latitude).toFixed(5)}° ${latitude < 0 ? "S" : "N"}, ${Math.abs(longitude).toFixed(5)}° ${longitude < 0 ? "W" : "E"}`;

/**
 * Vincenty's direct formula. A sphere would put the 260 km circle a kilometre out, which is ten cells.
 * @param {Position} start
 * @param {number} bearing In degrees.
 * @param {number} km
 * @returns {Position}
 */
function travel(start, bearing, km) {
  const f = FLATTENING;
  const [sinB, cosB] = [Math.sin(bearing * RADIANS), Math.cos(bearing * RADIANS)];
  const reduced = Math.atan((1 - f) * Math.tan(start.latitude * RADIANS));
  const [sinU, cosU] = [Math.sin(reduced), Math.cos(reduced)];
  const fromEquator = Math.atan2(Math.tan(reduced), cosB);
  const sinA = cosU * sinB;
  const cos2A = 1 - sinA ** 2;
  const u2 = cos2A * (1 / (1 - f) ** 2 - 1);
  const spherical = (km * 1000) / (EQUATOR_RADIUS_M * (1 - f) * (1 + u2 / 4 - (3 * u2 ** 2) / 64));
  let arc = spherical;
  for (let round = 0; round < 3; round++) {
    arc = spherical + (u2 / 4 - u2 ** 2 / 8) * Math.sin(arc) * Math.cos(2 * fromEquator + arc);
  }
  const [sin, cos] = [Math.sin(arc), Math.cos(arc)];
  const latitude = Math.atan2(sinU * cos + cosU * sin * cosB, (1 - f) * Math.hypot(sinA, sinU * sin - cosU * cos * cosB));
  const c = (f / 16) * cos2A * (4 + f * (4 - 3 * cos2A));
  const turn = Math.atan2(sin * sinB, cosU * cos - sinU * sin * cosB)
    - (1 - c) * f * sinA * (arc + c * sin * Math.cos(2 * fromEquator + arc));
  return { latitude: latitude / RADIANS, longitude: start.longitude + turn / RADIANS };
}

/**
 * Points in the world, close enough together that the line between them is within a metre of the circle.
 * @type {(centre: Position, km: number) => Point[]}
 */
const circle = (centre, km) => Array.from({ length: 1441 }, (_, step) => project(travel(centre, step / 4, km)));

/**
 * The least and the greatest corner.
 * @param {Point[]} points
 * @returns {[Point, Point]}
 */
function boxOf(points) {
  const [least, most] = [[Infinity, Infinity], [-Infinity, -Infinity]];
  for (const point of points) {
    for (const axis of [0, 1]) {
      least[axis] = Math.min(least[axis], point[axis]);
      most[axis] = Math.max(most[axis], point[axis]);
    }
  }
  return [least, most];
}

class View {
  /** @type {Point} */
  middle = [0.5, 0.5];
  zoom = LEAST_ZOOM;
  width = 0;
  height = 0;

  /** Pixels across the world. */
  get scale() {
    return TILE * 2 ** this.zoom;
  }

  get metresPerPixel() {
    return (2 * Math.PI * EQUATOR_RADIUS_M * Math.cos(unproject(this.middle).latitude * RADIANS)) / this.scale;
  }

  /** @type {(point: Point) => Point} */
  toScreen([x, y]) {
    const scale = this.scale;
    return [(x - this.middle[0]) * scale + this.width / 2, (y - this.middle[1]) * scale + this.height / 2];
  }

  /** @type {(point: Point) => Point} */
  toWorld([x, y]) {
    return [this.middle[0] + (x - this.width / 2) / this.scale, this.middle[1] + (y - this.height / 2) / this.scale];
  }

  /**
   * Whether the box with these corners on the screen comes within `margin` of the view.
   * @type {(a: Point, b?: Point, margin?: number) => boolean}
   */
  touches(a, b = a, margin = 0) {
    return Math.max(a[0], b[0]) >= -margin && Math.min(a[0], b[0]) <= this.width + margin
      && Math.max(a[1], b[1]) >= -margin && Math.min(a[1], b[1]) <= this.height + margin;
  }

  /** @type {(across: number, down: number) => void} */
  pan(across, down) {
    this.middle = this.toWorld([this.width / 2 + across, this.height / 2 + down]).map((part) => clamp(part, 0, 1));
  }

  /**
   * Keeps what is under `anchor` where it is.
   * @type {(levels: number, anchor?: Point) => void}
   */
  zoomBy(levels, anchor = [this.width / 2, this.height / 2]) {
    const held = this.toWorld(anchor);
    this.zoom = clamp(this.zoom + levels, LEAST_ZOOM, MOST_ZOOM);
    const moved = this.toScreen(held);
    this.pan(moved[0] - anchor[0], moved[1] - anchor[1]);
  }

  /** @type {(points: Point[], margin: number, deepest?: number) => void} */
  fit(points, margin, deepest = 13) {
    const [least, most] = boxOf(points);
    this.middle = [(least[0] + most[0]) / 2, (least[1] + most[1]) / 2];
    const scale = Math.min((this.width - 2 * margin) / (most[0] - least[0]), (this.height - 2 * margin) / (most[1] - least[1]));
    this.zoom = clamp(Math.log2(Math.max(scale, 1) / TILE), LEAST_ZOOM, deepest);
  }
}
