// Pictures of the ground in square tiles: the relief, the siting map, and any service that the administrator has set.

/** @typedef {{url: string, deepest: number, bounds?: Bounds}} TileSource `url` holds {z}, {x} and {y} or {-y}. */

const MOST_TILES = 200;
const RETRY_MS = 5000;

class Tiles {
  /** @type {Map<string, {image: HTMLImageElement, isLoaded: boolean, failedAt: number}>} */
  #held = new Map();
  /** A tile that is in view did not load. */
  hasGaps = false;

  /**
   * @param {TileSource} source
   * @param {() => void} changed
   */
  constructor(source, changed) {
    this.source = source;
    this.changed = changed;
  }

  /** @type {(zoom: number, x: number, y: number) => string} */
  #url(zoom, x, y) {
    const parts = { "{z}": zoom, "{x}": x, "{y}": y, "{-y}": 2 ** zoom - 1 - y };
    return this.source.url.replace(/\{(z|x|-?y)\}/g, (name) => parts[name]);
  }

  /** @param {string} url */
  #want(url) {
    let tile = this.#held.get(url);
    if (!tile || (tile.failedAt && Date.now() - tile.failedAt >= RETRY_MS)) {
      tile = { image: new Image(), isLoaded: false, failedAt: 0 };
      // Some services refuse a request that does not say which site it is for.
      tile.image.referrerPolicy = "origin";
      tile.image.onload = () => {
        tile.isLoaded = true;
        this.changed();
      };
      tile.image.onerror = () => {
        tile.failedAt = Date.now();
        this.changed();
      };
      tile.image.src = url;
    }
    // A Map keeps its order, so the first is the one that was wanted longest ago.
    this.#held.delete(url);
    this.#held.set(url, tile);
    if (this.#held.size > MOST_TILES) this.#held.delete(this.#held.keys().next().value);
    this.hasGaps ||= tile.failedAt > 0;
  }

  /**
   * Draws what it has, enlarging a coarser tile where it must. Says whether more are on their way.
   * @param {CanvasRenderingContext2D} pen
   * @param {View} view
   * @param {boolean} mayFetch False in the middle of a zoom, whose levels are soon left behind.
   * @returns {boolean}
   */
  draw(pen, view, mayFetch) {
    const zoom = Math.min(Math.round(view.zoom + 0.2), this.source.deepest);
    const count = 2 ** zoom;
    const { north = 85, south = -85, west = -180, east = 180 } = this.source.bounds ?? {};
    const [first, last] = [project({ latitude: north, longitude: west }), project({ latitude: south, longitude: east })];
    const [from, to] = [view.toWorld([0, 0]), view.toWorld([view.width, view.height])];
    const index = (part) => clamp(Math.floor(part * count), 0, count - 1);
    // On whole pixels of the device, so that no seam shows.
    const corner = (x, y) => view.toScreen([x / count, y / count]).map((part) => Math.round(part * devicePixelRatio) / devicePixelRatio);
    let isWaiting = false;
    this.hasGaps = false;
    for (let y = index(Math.max(from[1], first[1])); y <= index(Math.min(to[1], last[1])); y++) {
      for (let x = index(Math.max(from[0], first[0])); x <= index(Math.min(to[0], last[0])); x++) {
        if (mayFetch) this.#want(this.#url(zoom, x, y));
        const own = this.#held.get(this.#url(zoom, x, y));
        isWaiting ||= !own?.isLoaded && !own?.failedAt;
        const [[left, top], [right, bottom]] = [corner(x, y), corner(x + 1, y + 1)];
        for (let up = 0; up <= Math.min(zoom, 6); up++) {
          const tile = this.#held.get(this.#url(zoom - up, x >> up, y >> up));
          if (!tile?.isLoaded) continue;
          const side = tile.image.naturalWidth / 2 ** up;
          pen.drawImage(tile.image, (x % 2 ** up) * side, (y % 2 ** up) * side, side, side, left, top, right - left, bottom - top);
          break;
        }
      }
    }
    return isWaiting;
  }
}
