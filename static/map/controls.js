// The map's search box and key, and the page's form that a placed site goes into.

/**
 * An element. Its children's text is never read as HTML.
 * @param {string} tag
 * @param {object} properties
 * @param {...(Node | string | false | null | undefined)} children
 * @returns {HTMLElement}
 */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

/** @type {(words: string, onclick: () => void, ariaLabel?: string) => HTMLElement} */
const button = (words, onclick, ariaLabel) => make("button", { type: "button", onclick, ...(ariaLabel && { ariaLabel, title: ariaLabel }) }, words);

/** @type {(url: string) => Promise<any>} */
async function fetchJson(url) {
  const reply = await fetch(url);
  if (!reply.ok) throw new Error(`${url} answered ${reply.status}`);
  return reply.json();
}

/** @type {(words: string) => Promise<(Place & {source: string})[]>} */
const findPlaces = (words) => fetchJson(`/map/places?${new URLSearchParams({ q: words })}`);

/**
 * @param {() => Site[]} ownSites They are searched here, which is also how the keyboard reaches them.
 * @param {(place: Place | Site) => void} choose
 * @returns {HTMLElement}
 */
function searchBox(ownSites, choose) {
  const input = make("input", { type: "search", ariaLabel: "Find a place", placeholder: "Find a place or coordinates", maxLength: 100, autocomplete: "off" });
  const found = make("div", { className: "map-found", ariaLive: "polite" });
  let [timer, latest] = [0, 0];
  const close = () => {
    latest++;
    clearTimeout(timer);
    found.replaceChildren();
  };
  const search = async () => {
    const [words, turn] = [input.value.trim(), ++latest];
    if (words.length < 2) return close();
    const own = ownSites().filter((site) => site.name.toLowerCase().includes(words.toLowerCase())).slice(0, 5);
    const others = await findPlaces(words).catch(() => null);
    if (turn !== latest) return;
    const choices = [...own, ...(others ?? [])].map((place) => {
      const choice = button(place.name, () => {
        close();
        choose(place);
      });
      choice.append(make("small", {}, place.source ?? "On this map"));
      return choice;
    });
    const none = /^[^a-z]*$/i.test(words) ? "Give the latitude first, and mark it as south: -27.48, 117.83." : "No place has that name.";
    found.replaceChildren(...(choices.length ? choices : [make("p", {}, others ? none : "The search failed. Try again.")]));
  };
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(search, 250);
  });
  const box = make("div", { className: "map-search" }, input, found);
  box.addEventListener("keydown", async (event) => {
    if (event.key === "Escape") close();
    if (event.key !== "Enter" || event.target !== input) return;
    event.preventDefault();
    clearTimeout(timer);
    await search();
    found.querySelector("button")?.click();
  });
  addEventListener("pointerdown", (event) => box.contains(event.target) || close());
  return box;
}

/**
 * What each symbol, line and shade on the map means.
 * @param {Scene} scene
 * @param {(name: string) => boolean} isOn
 * @returns {HTMLElement[]}
 */
function keyOf({ data, patches }, isOn) {
  /** @type {(words: string, draw: (painter: Painter) => void) => HTMLElement} */
  const entry = (words, draw) => {
    const canvas = make("canvas", { ariaHidden: "true" });
    draw(new Painter(canvas, Object.assign(new View(), { width: 26, height: 20 })));
    return make("li", {}, canvas, words);
  };
  const symbol = (name, words) => entry(words, (painter) => painter.symbol(name, [13, 10]));
  const line = (name, words) => entry(words, (painter) => painter.line([[0, 10], [26, 10]], STROKES[name]));
  /** @type {(shade: Shade) => HTMLElement} */
  const patch = ({ words, colour, isHatched }) => entry(words, (painter) => {
    const { pen } = painter;
    for (pen.fillStyle of ["#eee6d6", colour, ...(isHatched ? [painter.hatching()] : [])]) {
      pen.fillRect(0, 3, 26, 14);
      pen.globalAlpha = SHADING_OPACITY;
    }
  });
  const items = data.sites.flatMap((site) => site.items);
  const radii = data.rings.filter((ring) => ring.kind === "table");
  return [
    data.siting && isOn("siting") && data.siting.shades.map(patch),
    Object.entries(data.marks).map(([name, words]) => symbol(name, words)),
    items.some((item) => item.to) && line("link", "Link"),
    items.some((item) => item.beam) && entry("Beam, to its 3 dB edges", (painter) => painter.beam([-10, 10], 90, 25, NAVY)),
    data.area && isOn("area") && [...AREA_SHADES.filter((shade) => patches.some((own) => own.shade === shade)).map(patch), symbol("worst", "Worst cell")],
    data.registered.length > 0 && isOn("registered") && symbol("registered", "Site in ACMA's register"),
    data.stations && isOn("stations") && symbol("station", "Telescope station"),
    data.rings.filter((ring) => ring.kind !== "table").map((ring) => line(ring.kind, `${ring.name}, ${ring.km} km`)),
    radii.length > 0 && isOn("radii") && line("table", radii.length > 1 ? "Coordination radii, by band" : `Coordination radius, ${radii[0].km} km`),
  ].flat().filter(Boolean);
}

/** The one that asks for a site. @returns {?HTMLFormElement} */
const siteForm = () => document.querySelector("main form:has([name=latitude])");

/**
 * Where the form's site is. The server reads anything but plain decimals, as it will when the form is sent.
 * @param {HTMLFormElement} form
 * @returns {Promise<?Position>}
 */
async function siteInForm({ elements }) {
  const typed = [elements.latitude.value, elements.longitude.value].map((text) => text.trim());
  const [latitude, longitude] = typed.map(Number);
  if (latitude < 0 && latitude > -90 && longitude > 0 && longitude < 180) return { latitude, longitude };
  const words = typed.filter(Boolean).join(", ");
  const found = words ? await findPlaces(words).catch(() => []) : [];
  return found.find((place) => place.source === "Coordinates")?.at ?? null;
}

/**
 * Fetches the page that a form leads to, and takes only its answer and its map, so that nothing scrolls.
 * @param {HTMLFormElement} form
 * @param {HTMLElement} part
 */
async function answerInPlace(form, part) {
  const url = `${new URL(form.action).pathname}?${new URLSearchParams(new FormData(form))}`;
  part.dataset.awaits = url;
  part.setAttribute("aria-busy", "true");
  const html = await fetch(url).then((reply) => (reply.ok ? reply.text() : ""), () => "");
  if (part.dataset.awaits !== url) return;
  const fresh = new DOMParser().parseFromString(html, "text/html").querySelector("[data-answer]");
  // An old result must never stand beside a new site.
  if (!fresh || document.querySelector(".problems")) return location.assign(url);
  const mapTop = () => part.querySelector("zone-map").getBoundingClientRect().top;
  const [top, isAtMap] = [mapTop(), part.contains(document.activeElement)];
  part.replaceChildren(...fresh.childNodes);
  if (isAtMap) scrollBy(0, mapTop() - top);
  part.removeAttribute("aria-busy");
  history.replaceState(null, "", url);
}

/**
 * An answer and its shading are dimmed as soon as their values are edited, and replaced once the edit is done.
 * @param {Event} event
 */
function followEdit({ type, target }) {
  const part = document.querySelector(".siting[data-answer]");
  if (!part || !location.search || document.querySelector(".problems") || target.form !== siteForm()) return;
  target.parentElement.querySelector(".reading")?.remove();
  part.setAttribute("aria-busy", "true");
  part.querySelector("section").inert = true;
  delete part.dataset.awaits;
  const { latitude, longitude } = target.form.elements;
  if (type === "change" && !latitude.value === !longitude.value) answerInPlace(target.form, part);
}

for (const type of ["input", "change"]) addEventListener(type, followEdit);

/**
 * Fills in the form's site, and has the page answer if it can. Returns what to tell the person.
 * @param {HTMLFormElement} form
 * @param {Position} position
 * @returns {string}
 */
function putInForm(form, position) {
  const { elements } = form;
  for (const name of ["easting", "northing", "zone"]) if (elements[name]) elements[name].value = "";
  for (const name of ["latitude", "longitude"]) {
    elements[name].value = position[name].toFixed(5);
    elements[name].parentElement.querySelector(".reading")?.remove();
  }
  const placed = `The site is at ${inWords(position)}.`;
  if (form.method === "post" || form.matches(".live")) elements.latitude.dispatchEvent(new Event("input", { bubbles: true }));
  else if (elements.frequency?.value === "") return `${placed} Now give its frequency.`;
  else answerInPlace(form, document.querySelector("[data-answer]"));
  return placed;
}
