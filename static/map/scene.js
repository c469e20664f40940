// What is on the map, as web/map/component.rs describes it, and the order in which it is drawn.

/** @typedef {{at: Position, name: string}} Place */
/** @typedef {{words: string, mark: string, band: string, beam?: [number, number], to?: Position, aim?: string}} Item */
/** @typedef {Place & {href?: string, items: Item[]}} Site */
/** @typedef {{km: number, kind: string, name: string, bands: string[]}} Ring */
/** @typedef {{words: string, colour: string, isHatched: boolean}} Shade */
/** @typedef {{north: number, west: number, row_step: number, column_step: number, columns: number}} Lattice */
/** @typedef {{lattice: Lattice, block: number, margins: (?number)[]}} AreaPlot */
/**
 * @typedef {object} MapData
 * @property {string} description
 * @property {Position} centre
 * @property {Ring[]} rings
 * @property {Place[]} towns
 * @property {Site[]} sites
 * @property {Record<string, string>} marks What each of the sites' symbols means.
 * @property {Place[]} registered
 * @property {?(TileSource & {credit: ?string, note: string})} relief
 * @property {?(TileSource & {name: string, credit: string})} service
 * @property {?(TileSource & {shades: Shade[]})} siting
 * @property {?{plot: AreaPlot, worst: Place}} area
 * @property {{name: string, credit: string, url: string}[]} layers
 * @property {?string} stations Where to get them, for those who may.
 * @property {boolean} picks A click fills in the page's latitude and longitude.
 * @property {boolean} isNetwork The sites are one case's, so the map opens on them and filters them by band.
 * @property {{words: string, href: string}[]} offers What can be done with a point, where there is no form.
 */
/** @typedef {{places: (Place & {point: Point})[], shapes: {name: string, rings: Point[][], box: [Point, Point], isArea: boolean}[]}} Features */

const SHADING_OPACITY = 0.68;
/** With more of the layers' points in view, their lines wait until the map is at rest. */
const MOST_POINTS_MOVING = 15000;
const SEVERITY = Object.keys(SYMBOLS);

/** @type {(Shade & {least: number})[]} */
const AREA_SHADES = [
  { least: -Infinity, words: "Over the area limit by more than 10 dB", colour: "#b44e0c", isHatched: true },
  { least: -10, words: "Over the area limit by up to 10 dB", colour: "#f5a85c", isHatched: true },
  { least: 0, words: "Under the area limit by up to 10 dB", colour: "#4f8fc4", isHatched: false },
  { least: 10, words: "Under the area limit by 10 to 30 dB", colour: "#96bee0", isHatched: false },
  { least: 30, words: "Under the area limit by 30 dB or more", colour: "#d6e5f3", isHatched: false },
];

/**
 * The patches of the area test, joined along each row where they are of one shade.
 * @param {AreaPlot} plot
 * @returns {{shade: Shade, box: [Point, Point]}[]}
 */
function patchesOf({ lattice, block, margins }) {
  const across = Math.ceil(lattice.columns / block);
  const corner = (row, column) => project({
    latitude: lattice.north - (row * block - 0.5) * lattice.row_step,
    longitude: lattice.west + (column * block - 0.5) * lattice.column_step,
  });
  const patches = [];
  let before;
  margins.forEach((margin, index) => {
    const [row, column] = [Math.floor(index / across), index % across];
    const shade = margin === null ? undefined : AREA_SHADES.findLast(({ least }) => margin >= least);
    if (shade && shade === before && column > 0) patches.at(-1).box[1] = corner(row + 1, column + 1);
    else if (shade) patches.push({ shade, box: [corner(row, column), corner(row + 1, column + 1)] });
    before = shade;
  });
  return patches;
}

/**
 * Reads the GeoJSON that the server writes, which has only points, lines and polygons.
 * @param {{features: {geometry: {type: string, coordinates: any}, properties: {name: string}}[]}} collection
 * @returns {Features}
 */
function featuresOf(collection) {
  const position = ([longitude, latitude]) => ({ latitude, longitude });
  const features = { places: [], shapes: [] };
  for (const { geometry: { type, coordinates }, properties: { name } } of collection.features) {
    if (type === "Point") {
      features.places.push({ name, at: position(coordinates), point: project(position(coordinates)) });
      continue;
    }
    const isArea = type === "Polygon";
    const rings = (isArea ? coordinates : [coordinates]).map((ring) => ring.map((pair) => project(position(pair))));
    features.shapes.push({ name, rings, box: boxOf(rings[0]), isArea });
  }
  return features;
}

class Scene {
  /** What the last drawing put in view that a click can ask about. @type {{screen: Point, site: Site | Place}[]} */
  targets = [];
  /** Empty for every band. */
  band = "";
  /** The last drawing left the layers' lines out. */
  isHurried = false;

  /** @param {MapData} data */
  constructor(data) {
    this.data = data;
    this.rings = data.rings.map((ring) => ({ ...ring, points: circle(data.centre, ring.km) }));
    this.patches = data.area ? patchesOf(data.area.plot) : [];
  }

  /** With only the transmitters in the chosen band. @returns {Site[]} */
  get sites() {
    if (!this.band) return this.data.sites;
    const narrowed = this.data.sites.map((site) => ({ ...site, items: site.items.filter((item) => item.band === this.band) }));
    return narrowed.filter((site) => site.items.length);
  }

  /** An enlarged tile would otherwise spill into it. @param {Painter} painter */
  shadeOutsideInnerZone({ pen, view }) {
    pen.globalAlpha = SHADING_OPACITY;
    pen.beginPath();
    for (const point of this.rings.find((ring) => ring.kind === "inner").points) pen.lineTo(...view.toScreen(point));
    pen.rect(0, 0, view.width, view.height);
    pen.clip("evenodd");
  }

  /** @param {Painter} painter */
  drawArea(painter) {
    const { pen, view } = painter;
    const hatching = painter.hatching();
    pen.globalAlpha = SHADING_OPACITY;
    for (const { shade, box } of this.patches) {
      const [a, b] = box.map((corner) => view.toScreen(corner).map(Math.round));
      if (!view.touches(a, b)) continue;
      for (pen.fillStyle of shade.isHatched ? [shade.colour, hatching] : [shade.colour]) {
        pen.fillRect(a[0], a[1], b[0] - a[0], b[1] - a[1]);
      }
    }
    pen.globalAlpha = 1;
  }

  /**
   * Everything but the shading. Labels come last, in order of importance, and those with no room are left out.
   * @param {Painter} painter
   * @param {{layers: Features[], stations: ?Features, isMoving: boolean, isOn: (name: string) => boolean}} extras
   */
  draw(painter, { layers, stations, isOn, isMoving }) {
    const { view } = painter;
    const labels = [];
    this.targets = [];
    /** @type {(places: (Place & {point?: Point})[], symbol: string, labelledFrom: number, style?: object) => void} */
    const mark = (places, symbol, labelledFrom, style) => {
      const inView = places.map((site) => ({ site, screen: view.toScreen(site.point ?? project(site.at)) })).filter(({ screen }) => view.touches(screen));
      inView.forEach(({ screen }) => painter.symbol(symbol, screen, symbol === "place" && view.zoom < labelledFrom ? 0.6 : 1));
      this.targets = this.targets.concat(inView);
      if (view.zoom < labelledFrom || inView.length > 400) return;
      labels.unshift(() => inView.forEach(({ site, screen }) => site.name && painter.label(site.name, screen, { gap: SYMBOLS[symbol].size + 1, ...style })));
    };

    const shapes = layers.flatMap((layer) => layer.shapes).filter(({ box }) => view.touches(view.toScreen(box[0]), view.toScreen(box[1])));
    this.isHurried = isMoving && shapes.reduce((points, shape) => points + shape.rings[0].length, 0) > MOST_POINTS_MOVING;
    for (const { name, rings, box, isArea } of this.isHurried ? [] : shapes) {
      const [a, b] = box.map((corner) => view.toScreen(corner));
      const onScreen = rings.map((ring) => ring.map((point) => view.toScreen(point)));
      if (isArea) painter.fill(onScreen, `${WATER}22`);
      const stretches = onScreen.flatMap((ring) => painter.line(ring, STROKES.layer));
      const at = isArea ? [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2] : stretches[stretches.length >> 1]?.[0];
      if (name && at && b[0] - a[0] + b[1] - a[1] > 120) labels.push(() => painter.label(name, at, { colour: NAVY }));
    }
    const rings = this.rings.filter((ring) => ring.kind !== "table" || (isOn("radii") && (!this.band || ring.bands.includes(this.band))));
    const arcs = rings.map(({ kind, points }) => {
      const isOneOfMany = kind === "table" && rings.length > 6 && view.zoom < 8.3;
      return painter.line(points.map((point) => view.toScreen(point)), { ...STROKES[kind], ...(isOneOfMany && { width: 0.7 }) }, !isOneOfMany);
    });
    mark(layers.flatMap((layer) => layer.places), "place", 8.3);
    if (isOn("registered")) mark(this.data.registered, "registered", 10, { colour: NAVY });
    if (stations) mark(stations.places, "station", 13, { colour: PURPLE });
    labels.unshift(() => rings.forEach((ring, index) => this.#labelRing(painter, ring, arcs[index], index)));
    mark(this.data.towns, "town", 5.5, { colour: INK });
    mark([{ at: this.data.centre, name: "Centre of the zone" }], "centre", 8.3, { colour: INK });
    if (this.data.area && isOn("area")) mark([this.data.area.worst], "worst", 7.5, { colour: INK });
    this.#drawSites(painter);
    labels.forEach((write) => write());
  }

  /** @type {(painter: Painter, ring: Ring, stretches: [Point, Point][], turn: number) => void} */
  #labelRing(painter, ring, stretches, turn) {
    const { view } = painter;
    const words = view.zoom >= 8.3 ? `${ring.km} km: ${ring.name}` : `${ring.km} km`;
    // Neighbours aim for different places, so that their labels do not compete.
    const aim = [view.width * (0.3 + 0.2 * (turn % 3)), view.height * (view.zoom >= 8.3 ? 0.3 : 0.04)];
    const nearest = ([a, b]) => {
      const run = [b[0] - a[0], b[1] - a[1]];
      const along = clamp(((aim[0] - a[0]) * run[0] + (aim[1] - a[1]) * run[1]) / (run[0] ** 2 + run[1] ** 2), 0, 1);
      return [a[0] + along * run[0], a[1] + along * run[1]];
    };
    const away = ([x, y]) => Math.hypot(x - aim[0], y - aim[1]);
    const places = stretches.filter((_, index) => stretches.length < 200 || index % 8 === 0).map(nearest).sort((a, b) => away(a) - away(b));
    if (view.zoom >= 5.5) places.some((at) => painter.label(words, at, { colour: STROKES[ring.kind].colour }));
  }

  /** @param {Painter} painter */
  #drawSites(painter) {
    const { view } = painter;
    const sites = this.sites.map((site) => ({
      site,
      screen: view.toScreen(project(site.at)),
      severity: Math.max(...(site.items.length ? site.items : [{ mark: "unassessed" }]).map((item) => SEVERITY.indexOf(item.mark))),
    }));
    for (const { site, screen } of sites) {
      for (const { to, beam, mark } of site.items) {
        if (to) painter.line([screen, view.toScreen(project(to))], STROKES.link, true);
        if (beam) painter.beam(screen, ...beam, SYMBOLS[mark][mark === "clear" ? "edge" : "fill"]);
      }
    }
    // The worst goes on top, and is the first to be labelled.
    const inView = sites.filter(({ screen }) => view.touches(screen, screen, 10)).sort((a, b) => a.severity - b.severity);
    const isCrowded = inView.length > 300;
    for (const { screen, severity } of inView) {
      painter.symbol(SEVERITY[severity], screen, isCrowded ? 0.6 : 1);
      if (!isCrowded) painter.keepClear(screen[0] - 7, screen[1] - 7, 14, 14);
    }
    this.targets = inView.reverse().concat(this.targets);
    if (inView.length > 12 && view.zoom < 7.6) return;
    if (isCrowded) return;
    inView.forEach(({ site, screen }) => painter.label(site.name, screen, { gap: 9, colour: INK, isBold: true }));
    if (view.zoom >= 9) this.#labelAims(painter, sites);
  }

  /** Each link's length and each sector's azimuth, once. @type {(painter: Painter, sites: {site: Site, screen: Point}[]) => void} */
  #labelAims(painter, sites) {
    const written = new Set();
    for (const { site, screen } of sites) {
      for (const { to, beam, aim } of site.items.filter((item) => item.aim)) {
        const end = to ? painter.view.toScreen(project(to)) : towards(beam[0], 104).map((part, axis) => screen[axis] + part);
        const at = screen.map((part, axis) => Math.round((part + end[axis]) / 2));
        if (!written.has(`${at}`)) painter.label(aim, at, { colour: NAVY });
        written.add(`${at}`);
      }
    }
  }
}
