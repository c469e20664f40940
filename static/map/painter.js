// Lines, symbols and labels on a canvas. Each symbol has a shape of its own, so that none is told by colour alone.

const [INK, MUTED, NAVY, RUST, GREEN, AMBER, PURPLE, WATER] =
  ["#1c232b", "#48525c", "#143e69", "#b04208", "#1c6b45", "#8a5a00", "#5b3a8c", "#2f6f9f"];

/** @typedef {{colour: string, width: number, dashes?: number[]}} Stroke */
/** @typedef {{corners?: Point[], size: number, fill: string, edge: string}} MapSymbol With no corners it is round. */

/** @type {(bearing: number, reach: number) => Point} */
const towards = (bearing, reach) => [reach * Math.sin(bearing * RADIANS), -reach * Math.cos(bearing * RADIANS)];
/** @type {(...bearings: number[]) => Point[]} */
const corners = (...bearings) => bearings.map((bearing) => towards(bearing, 1));
/** @type {(turn: number, arm: number) => Point[]} */
const crossed = (turn, arm) => [0, 90, 180, 270].flatMap((quarter) => {
  const bearing = turn + quarter;
  return [towards(bearing - arm, 1), towards(bearing + arm, 1), towards(bearing + 45, Math.SQRT2 * Math.sin(arm * RADIANS))];
});

/** The first five are a site's results, from the best to the worst. @type {Record<string, MapSymbol>} */
const SYMBOLS = {
  clear: { corners: corners(0, 120, 240), size: 7.5, fill: "#fff", edge: GREEN },
  complies: { size: 6.5, fill: GREEN, edge: "#fff" },
  unassessed: { corners: corners(0, 120, 240), size: 9, fill: NAVY, edge: "#fff" },
  doubtful: { corners: corners(0, 90, 180, 270), size: 8.5, fill: AMBER, edge: "#fff" },
  exceeds: { corners: crossed(45, 18), size: 9, fill: RUST, edge: "#fff" },
  registered: { corners: corners(45, 135, 225, 315), size: 4.5, fill: NAVY, edge: "#fff" },
  station: { corners: corners(60, 180, 300), size: 4.5, fill: PURPLE, edge: "#fff" },
  town: { size: 3.2, fill: "#fff", edge: INK },
  place: { size: 2.8, fill: MUTED, edge: "#fff" },
  centre: { corners: crossed(0, 12), size: 8, fill: INK, edge: "#fff" },
  worst: { size: 7, fill: "#0000", edge: INK },
};

/** @type {Record<string, Stroke>} */
const STROKES = {
  area: { colour: NAVY, width: 1.5, dashes: [2, 3] },
  inner: { colour: NAVY, width: 2.4 },
  outer: { colour: NAVY, width: 1.2 },
  table: { colour: RUST, width: 1.4, dashes: [8, 4] },
  link: { colour: INK, width: 2 },
  layer: { colour: WATER, width: 1.3 },
};

/** @type {(isBold: boolean) => string} */
const fontOf = (isBold) => `${isBold ? "650 13px" : "450 12px"} Inter, system-ui, sans-serif`;

class Painter {
  /** The boxes that labels must keep off. @type {[number, number, number, number][]} */
  #taken = [];

  /**
   * @param {HTMLCanvasElement} canvas Which is cleared.
   * @param {View} view
   */
  constructor(canvas, view) {
    const [width, height] = [view.width, view.height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.view = view;
    this.pen = canvas.getContext("2d");
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.pen.clearRect(0, 0, view.width, view.height);
    this.pen.lineJoin = "round";
  }

  /** @param {Stroke} stroke */
  stroke({ colour, width, dashes = [] }) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width }).setLineDash(dashes);
    this.pen.stroke();
  }

  /**
   * Draws only the stretches that are in view, and returns them.
   * @param {Point[]} points On the screen.
   * @param {Stroke} stroke
   * @param {boolean} [isCased] With a white edge, to stand clear of any ground.
   * @returns {[Point, Point][]}
   */
  line(points, stroke, isCased = false) {
    const stretches = [];
    this.pen.beginPath();
    for (let end = 1; end < points.length; end++) {
      const [a, b] = [points[end - 1], points[end]];
      if (!this.view.touches(a, b, 4)) continue;
      if (stretches.at(-1)?.[1] !== a) this.pen.moveTo(...a);
      this.pen.lineTo(...b);
      stretches.push([a, b]);
    }
    if (isCased) this.stroke({ colour: "#ffffff99", width: stroke.width + 2 });
    this.stroke(stroke);
    return stretches;
  }

  /** @type {(rings: Point[][], colour: string) => void} */
  fill(rings, colour) {
    this.pen.beginPath();
    for (const ring of rings) ring.forEach((point, index) => (index ? this.pen.lineTo(...point) : this.pen.moveTo(...point)));
    this.pen.fillStyle = colour;
    this.pen.fill("evenodd");
  }

  /** @type {(name: string, at: Point, scale?: number) => void} */
  symbol(name, [x, y], scale = 1) {
    const { corners, size, fill, edge } = SYMBOLS[name];
    this.pen.beginPath();
    if (corners) corners.forEach(([across, down]) => this.pen.lineTo(x + across * size * scale, y + down * size * scale));
    else this.pen.arc(x, y, size * scale, 0, 2 * Math.PI);
    this.pen.closePath();
    if (edge === "#fff") this.stroke({ colour: edge, width: size > 5 ? 3 : 1.5 });
    this.pen.fillStyle = fill;
    this.pen.fill();
    if (edge !== "#fff") this.stroke({ colour: edge, width: size > 5 ? 2 : 1.3 });
  }

  /** @type {(at: Point, azimuth: number, width: number, colour: string) => void} */
  beam([x, y], azimuth, width, colour) {
    const half = Math.max(width, 8) / 2;
    this.pen.beginPath();
    this.pen.moveTo(x, y);
    this.pen.arc(x, y, 36, (azimuth - half - 90) * RADIANS, (azimuth + half - 90) * RADIANS);
    this.pen.closePath();
    this.pen.fillStyle = `${colour}40`;
    this.pen.fill();
    this.stroke({ colour, width: 1 });
  }

  /** The site that is being placed. Its tip is at the point. @param {Point} tip */
  pin([x, y]) {
    this.pen.beginPath();
    this.pen.moveTo(x, y);
    this.pen.arc(x, y - 24, 10, 155 * RADIANS, 25 * RADIANS);
    this.pen.closePath();
    this.stroke({ colour: "#fff", width: 3 });
    this.pen.fillStyle = INK;
    this.pen.fill();
    this.symbol("town", [x, y - 24], 1.4);
  }

  /** @type {(left: number, top: number, width: number, height: number) => void} */
  keepClear(left, top, width, height) {
    this.#taken.push([left, top, left + width, top + height]);
  }

  /**
   * Writes `words` on whichever side of the point has room, or with no `gap`, over it. Says whether it could.
   * @param {string} words
   * @param {Point} at
   * @param {{gap?: number, colour?: string, isBold?: boolean}} [style]
   * @returns {boolean}
   */
  label(words, [x, y], { gap = 0, colour = MUTED, isBold = false } = {}) {
    const text = words.length > 34 ? `${[...words].slice(0, 32).join("").trimEnd()}…` : words;
    this.pen.font = fontOf(isBold);
    const [width, height] = [this.pen.measureText(text).width + 4, 16];
    const sides = gap
      ? [[gap, -height / 2], [-gap - width, -height / 2], [-width / 2, gap], [-width / 2, -gap - height], [0, gap], [-width, gap]]
      : [[-width / 2, -height / 2]];
    const isFree = ([left, top]) => left >= 0 && top >= 0 && left + width <= this.view.width && top + height <= this.view.height
      && this.#taken.every((box) => left >= box[2] || left + width <= box[0] || top >= box[3] || top + height <= box[1]);
    const corner = sides.map(([across, down]) => [x + across, y + down]).find(isFree);
    if (!corner) return false;
    this.keepClear(...corner, width, height);
    if (!gap) Object.assign(this.pen, { fillStyle: "#ffffffd9" }).fillRect(...corner, width, height);
    this.#write(text, [corner[0] + 2, corner[1] + 12.5], colour);
    return true;
  }

  /** @type {(text: string, at: Point, colour: string) => void} */
  #write(text, at, colour) {
    Object.assign(this.pen, { strokeStyle: "#ffffffe6", lineWidth: 3.5, fillStyle: colour }).setLineDash([]);
    this.pen.strokeText(text, ...at);
    this.pen.fillText(text, ...at);
  }

  /** Slanting lines, for whatever is over a limit. @returns {CanvasPattern} */
  hatching() {
    const pen = Object.assign(document.createElement("canvas"), { width: 8, height: 8 }).getContext("2d");
    pen.fillStyle = "#7a2804";
    for (let step = 0; step < 8; step++) pen.fillRect(step, 7 - step, 1, 1);
    return this.pen.createPattern(pen.canvas, "repeat");
  }

  scaleAndNorth() {
    const most = 110 * this.view.metresPerPixel;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = [5, 2, 1].map((factor) => factor * power).find((length) => length <= most);
    const [right, bottom] = [12 + metres / this.view.metresPerPixel, this.view.height - 10];
    this.line([[12, bottom - 5], [12, bottom], [right, bottom], [right, bottom - 5]], { colour: INK, width: 1.5 }, true);
    this.pen.font = fontOf(true);
    this.#write(metres < 1000 ? `${metres} m` : `${metres / 1000} km`, [17, bottom - 6], INK);
    this.#write("↑ N", [this.view.width - 36, bottom - 2], INK);
  }
}
