// The map itself, which takes the place of the picture in a <zone-map>.

/** Kept for as long as the tab is open. A browser may refuse to keep anything. */
const memory = {
  /** @param {string} name */
  get(name) {
    try {
      return JSON.parse(sessionStorage.getItem(`map ${name}`));
    } catch {
      return null;
    }
  },
  /** @type {(name: string, value: unknown) => void} */
  set(name, value) {
    try {
      sessionStorage.setItem(`map ${name}`, JSON.stringify(value));
    } catch {
      // The map then opens afresh on each page.
    }
  },
};

const PROMPT = "Click the map to place the site, or drag its pin.";
const HELP = "Drag or use the arrow keys to move, with Shift for small steps. Scroll, pinch or press + and − to zoom.";

/** @implements {Gestures} */
class MovingMap {
  view = new View();
  /** The site that is being placed. @type {?Position} */
  pin = null;
  /** Which layers the person has switched. @type {Record<string, boolean>} */
  #switches = memory.get("layers") ?? {};
  /** @type {Record<string, ?Tiles>} */
  #tiles = {};
  /** By address, and null while they load. @type {Map<string, ?Features>} */
  #features = new Map();
  /** Where the device is, and within how many metres. @type {?{at: Position, metres: number}} */
  #device = null;
  #drawn = { place: "", since: 0 };
  #frame = 0;
  #zoomTimer = 0;
  #retryTimer = 0;
  #hasOpened = false;
  /** The view that it chose for itself, which is not worth keeping. @type {?{middle: Point, zoom: number}} */
  #fitted = null;

  constructor() {
    this.canvas = make("canvas", { tabIndex: 0, role: "application" });
    this.card = make("div", { className: "map-card", ariaLive: "polite" });
    this.warning = make("p", { className: "map-warning", role: "status" });
    this.status = make("p", { className: "small", role: "status" });
    this.switches = make("div", { className: "map-switches" });
    this.key = make("ul", { className: "map-key", ariaLabel: "Key" });
    this.credits = make("p", { className: "small" });
    const step = (change) => () => {
      change();
      this.moved();
    };
    this.tools = make("div", { className: "map-tools" },
      button("+", step(() => this.view.zoomBy(1)), "Zoom in"),
      button("−", step(() => this.view.zoomBy(-1)), "Zoom out"),
      button("◎", step(() => this.#showZone()), "Show the whole zone"),
      navigator.geolocation && isSecureContext && button("➤", () => this.#locate(), "Go to my location"));
    this.search = searchBox(() => this.scene.sites, (place) => this.#visit(place));
    const frame = make("div", { className: "map-frame" }, this.search, this.canvas, this.tools, this.warning, this.card);
    this.root = make("div", { className: "map-moving" }, frame, this.status, this.key,
      make("details", {}, make("summary", {}, "Layers and controls"), this.switches), this.credits);

    followGestures(this.canvas, this);
    // A form around the map must not take its controls for its own.
    this.root.addEventListener("input", (event) => event.stopPropagation());
    frame.addEventListener("keydown", (event) => event.key === "Escape" && this.card.replaceChildren());
    for (const change of ["focus", "blur"]) this.canvas.addEventListener(change, () => this.moved());
    new ResizeObserver(() => this.#resized()).observe(this.canvas);
    addEventListener("pagehide", () => {
      const { middle, zoom } = this.view;
      memory.set(this.#viewName, middle === this.#fitted?.middle && zoom === this.#fitted.zoom ? null : { view: { middle, zoom }, path: location.pathname });
    });
    addEventListener("change", (event) => {
      if (!this.scene.data.picks || !["latitude", "longitude"].includes(event.target.name)) return;
      this.status.textContent = PROMPT;
      this.#followForm();
    });
  }

  /** A site that is being placed keeps its view from one page to the next. */
  get #viewName() {
    return this.scene.data.picks ? "picking" : location.pathname;
  }

  /** @param {MapData} data */
  show(data) {
    this.scene = new Scene(data);
    for (const name of ["relief", "service", "siting"]) {
      if (this.#tiles[name]?.source.url !== data[name]?.url) this.#tiles[name] = data[name] && new Tiles(data[name], () => this.moved());
    }
    this.canvas.ariaLabel = `${data.description} ${HELP} Enter ${data.picks ? "puts the site at" : "asks about"} the middle.`;
    this.canvas.classList.toggle("picks", data.picks);
    // On a phone the page's answer is out of sight, so its headlines are repeated here.
    const headlines = [...document.querySelectorAll("[data-answer] .callout strong")].map((title) => `${title.textContent}.`);
    this.status.textContent = headlines.join(" ") || this.status.textContent || (data.picks ? PROMPT : "");
    this.card.replaceChildren();
    this.#offerLayers();
    this.#followForm();
  }

  /** Another host learns where the person is looking, so its tiles wait to be asked for. @param {string} name */
  #isOn = (name) => this.#switches[name] ?? name !== "service";

  #offerLayers() {
    const { data } = this.scene;
    const radii = data.rings.filter((ring) => ring.kind === "table");
    const layers = [
      data.siting && ["siting", "Siting map"],
      data.area && ["area", "Area test"],
      radii.length > 0 && ["radii", "Coordination radii"],
      data.registered.length > 0 && ["registered", "ACMA's register"],
      data.stations && ["stations", "Telescope stations"],
      ...data.layers.map((layer) => [`layer ${layer.name}`, layer.name]),
      data.service && ["service", `${data.service.name}, from ${new URL(data.service.url).host}`],
    ];
    const boxes = layers.filter(Boolean).map(([name, words]) => {
      const onchange = (event) => {
        this.#switches[name] = event.target.checked;
        // A page's own result is there again the next time.
        memory.set("layers", { ...this.#switches, siting: true, area: true, registered: true });
        this.#explain();
      };
      return make("label", { className: "option" }, make("input", { type: "checkbox", checked: this.#isOn(name), onchange }), words);
    });
    const bands = [...new Set(data.sites.flatMap((site) => site.items.map((item) => item.band)))].sort((a, b) => parseFloat(a) - parseFloat(b));
    const onchange = (event) => {
      this.scene.band = event.target.value;
      this.moved();
    };
    const filter = data.isNetwork && bands.length > 1
      && make("label", {}, "Band ", make("select", { onchange }, new Option("All", ""), ...bands.map((band) => new Option(band))));
    const notes = [HELP, data.relief?.note, radii.length > 0 && `Coordination radii: ${radii.map((ring) => `${ring.km} km for ${ring.name}`).join("; ")}.`];
    this.switches.replaceChildren(...boxes, ...[filter].filter(Boolean), ...notes.filter(Boolean).map((note) => make("p", { className: "small" }, note)));
    this.#explain();
  }

  #explain() {
    const { data } = this.scene;
    this.key.replaceChildren(...keyOf(this.scene, this.#isOn));
    const credits = [data.relief, this.#isOn("service") && data.service, ...this.#layers].map((source) => source?.credit);
    const named = [...new Set(credits.filter(Boolean))].join(" · ");
    this.credits.textContent = named && `Map data: ${named}`;
    this.moved();
  }

  get #layers() {
    return this.scene.data.layers.filter((layer) => this.#isOn(`layer ${layer.name}`));
  }

  /** Starts to fetch them if they are not here. @type {(url: string) => ?Features} */
  #featuresAt(url) {
    if (!this.#features.has(url)) {
      this.#features.set(url, null);
      fetchJson(url).then((collection) => {
        this.#features.set(url, featuresOf(collection));
        this.moved();
      }, () => (this.status.textContent = "A layer did not load. Reload the page to try again."));
    }
    return this.#features.get(url);
  }

  async #followForm() {
    const form = this.scene.data.picks && siteForm();
    if (!form) return;
    const before = this.pin;
    // A site that was given as a grid reference is known only from the server's answer.
    const typed = await siteInForm(form);
    if (this.pin !== before) return;
    this.pin = typed ?? (form.elements.easting?.value ? this.scene.data.sites[0]?.at : null);
    const hasMoved = this.pin && inWords(this.pin) !== (before && inWords(before));
    if (hasMoved && this.#hasOpened && !this.view.touches(this.view.toScreen(project(this.pin)))) this.view.middle = project(this.pin);
    this.moved();
  }

  #resized() {
    const { clientWidth, clientHeight } = this.canvas;
    if (!clientWidth) return;
    Object.assign(this.view, { width: clientWidth, height: clientHeight });
    if (!this.#hasOpened) this.#open();
    this.#hasOpened = true;
    this.#draw();
  }

  #open() {
    const { data } = this.scene;
    const own = (data.isNetwork ? data.sites.map((site) => site.at) : []).concat(this.pin ?? []).map(project);
    const kept = memory.get(this.#viewName);
    if (kept?.view && (own.length || (location.search && kept.path === location.pathname))) {
      Object.assign(this.view, kept.view);
      if (own.every((point) => this.view.touches(this.view.toScreen(point)))) return;
    }
    if (data.isNetwork && data.sites.length > 1) this.view.fit(own, 70);
    // A saved site is nudged more often than it is sent across the zone.
    else if (this.pin && siteForm().method === "post") this.view.fit(own, 70, 11);
    else this.#showZone(own);
    this.#fitted = { ...this.view };
  }

  /** @param {Point[]} [also] */
  #showZone(also = []) {
    const beside = also.flatMap(([x, y]) => [[x - 0.001, y - 0.001], [x + 0.001, y + 0.001]]);
    this.view.fit([...this.scene.rings.flatMap((ring) => ring.points), ...beside], 14);
  }

  /** @param {Place | Site} place */
  #visit(place) {
    this.view.middle = project(place.at);
    this.view.zoom = Math.max(this.view.zoom, 12);
    this.canvas.focus();
    this.#tell([place]);
  }

  #locate() {
    this.status.textContent = "Asking this device where it is…";
    navigator.geolocation.getCurrentPosition(({ coords: { latitude, longitude, accuracy } }) => {
      this.#device = { at: { latitude, longitude }, metres: accuracy };
      this.status.textContent = "";
      this.#visit({ at: this.#device.at, name: `Your location, within ${Math.ceil(accuracy)} m` });
    }, (error) => {
      this.status.textContent = error.code === error.PERMISSION_DENIED ? "The browser does not let this site know your location." : "This device cannot tell where it is.";
    }, { enableHighAccuracy: true, timeout: 20000 });
  }

  /** Says what is at a point, and what can be done there. @param {(Place | Site)[]} places */
  #tell(places) {
    const { data } = this.scene;
    const { at } = places[0];
    const query = new URLSearchParams({ latitude: at.latitude.toFixed(5), longitude: at.longitude.toFixed(5) });
    const close = () => {
      this.card.replaceChildren();
      this.canvas.focus();
    };
    const about = ({ name, href, items = [] }) => [
      name && make("p", {}, make(href ? "a" : "b", href ? { href } : {}, name)),
      ...items.map((item) => make("p", {}, item.words)),
    ];
    const offers = data.picks
      ? [button("Put the site here", () => {
        close();
        this.#place(at);
      })]
      : data.offers.map(({ words, href }) => make("a", { href: `${href}?${query}` }, words));
    this.card.replaceChildren(make("div", {}, button("×", close, "Close"), ...places.flatMap(about),
      make("p", { className: "small" }, inWords(at)), make("div", { className: "links" }, ...offers)));
    this.moved();
  }

  /** @param {Position} at */
  #place(at) {
    this.pin = at;
    const form = this.scene.data.picks && siteForm();
    if (!form) return this.#tell([{ at, name: "" }]);
    this.card.replaceChildren();
    this.status.textContent = putInForm(form, at);
    this.moved();
  }

  /** @type {Gestures["tap"]} */
  tap(at, reach) {
    const near = this.scene.targets.filter(({ screen }) => Math.hypot(screen[0] - at[0], screen[1] - at[1]) <= reach);
    if (this.scene.data.picks || !near.length) return this.#place(unproject(this.view.toWorld(at)));
    this.pin = null;
    this.#tell(near.slice(0, 20).map(({ site }) => site));
  }

  /** @type {Gestures["pinUnder"]} */
  pinUnder([x, y]) {
    const tip = this.pin && this.view.toScreen(project(this.pin));
    return tip && Math.abs(x - tip[0]) <= 18 && Math.abs(y + 14 - tip[1]) <= 26 ? tip : null;
  }

  /** @type {Gestures["dragPin"]} */
  dragPin(tip, isDropped) {
    this.pin = unproject(this.view.toWorld(tip));
    if (isDropped) this.#place(this.pin);
    this.moved();
  }

  /** @type {Gestures["moved"]} */
  moved(isZooming = false) {
    if (isZooming) {
      clearTimeout(this.#zoomTimer);
      this.#zoomTimer = setTimeout(() => {
        this.#zoomTimer = 0;
        this.moved();
      }, 120);
    }
    this.root.dataset.state = "drawing";
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.#hasOpened) this.#draw();
    });
  }

  #draw() {
    const { view, scene } = this;
    const painter = new Painter(this.canvas, view);
    const shown = ["relief", "service", "siting"].filter((name) => this.#tiles[name] && this.#isOn(name));
    const waits = shown.map((name) => {
      painter.pen.save();
      if (name === "siting") scene.shadeOutsideInnerZone(painter);
      const isWaiting = this.#tiles[name].draw(painter.pen, view, !this.#zoomTimer);
      painter.pen.restore();
      return isWaiting;
    });
    if (this.#isOn("area")) scene.drawArea(painter);
    const frame = this.canvas.getBoundingClientRect();
    for (const { left, top, width, height } of [this.search.firstChild, this.tools].map((part) => part.getBoundingClientRect())) {
      painter.keepClear(left - frame.left, top - frame.top, width, height);
    }
    const tip = this.pin && view.toScreen(project(this.pin));
    if (tip) painter.keepClear(tip[0] - 9, tip[1] - 36, 18, 28);
    painter.keepClear(0, view.height - 32, 130, 32);
    painter.keepClear(view.width - 44, view.height - 32, 44, 32);
    const layers = this.#layers.map((layer) => this.#featuresAt(layer.url)).filter(Boolean);
    const stations = scene.data.stations && this.#isOn("stations") ? this.#featuresAt(scene.data.stations) : null;
    const place = `${view.middle} ${view.zoom}`;
    if (place !== this.#drawn.place) this.#drawn = { place, since: performance.now() };
    scene.draw(painter, { layers, stations, isOn: this.#isOn, isMoving: performance.now() - this.#drawn.since < 150 });
    if (scene.isHurried) this.moved(true);
    if (this.#device) {
      const at = view.toScreen(project(this.#device.at));
      painter.pen.beginPath();
      painter.pen.arc(...at, Math.max(5, this.#device.metres / view.metresPerPixel), 0, 2 * Math.PI);
      painter.stroke({ colour: WATER, width: 2.5 });
    }
    painter.scaleAndNorth();
    if (tip) painter.pin(tip);
    if (this.canvas.matches(":focus-visible")) {
      const [x, y] = [view.width / 2, view.height / 2];
      for (const bearing of [0, 90, 180, 270]) {
        painter.line([5, 16].map((reach) => towards(bearing, reach)).map(([across, down]) => [x + across, y + down]), STROKES.link, true);
      }
    }
    this.#warnOf(shown.filter((name) => this.#tiles[name].hasGaps));
    this.root.dataset.state = scene.isHurried || waits.includes(true) ? "drawing" : "drawn";
  }

  /** Neither a gap in the siting map nor a filtered site must pass for an answer. @param {string[]} failing */
  #warnOf(failing) {
    const names = { relief: "the relief", service: this.scene.data.service?.name, siting: "the siting map" };
    const gaps = failing.length ? `Some of ${failing.map((name) => names[name]).join(" and ")} did not load.` : "";
    const words = gaps || (this.scene.band && `Only ${this.scene.band} is shown.`);
    if (this.warning.textContent !== words) this.warning.textContent = words;
    // Our own tiles are worth asking for again. Another host's are asked for only as the map moves.
    clearTimeout(this.#retryTimer);
    if (failing.some((name) => name !== "service")) this.#retryTimer = setTimeout(() => this.moved(), RETRY_MS);
  }
}

/** The map of an element that has just left the page. @type {?MovingMap} */
let orphan = null;
/** @type {?HTMLElement} */
let lastFocused = null;
addEventListener("focusin", (event) => (lastFocused = event.target));

// A page that replaces its answer brings a new element. That takes over the old one's map, view and all.
customElements.define("zone-map", class extends HTMLElement {
  connectedCallback() {
    this.map = orphan ?? new MovingMap();
    orphan = null;
    this.append(this.map.root);
    this.classList.add("ready");
    this.map.show(JSON.parse(this.dataset.map));
    if (document.activeElement === document.body && this.contains(lastFocused)) lastFocused.focus({ preventScroll: true });
  }

  disconnectedCallback() {
    orphan = this.map;
  }
});
