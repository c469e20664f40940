// Moving the map by mouse, touch and keyboard.

/**
 * @typedef {object} Gestures What the map does about them. Points are on its screen.
 * @property {View} view
 * @property {(isZooming?: boolean) => void} moved
 * @property {(at: Point, reach: number) => void} tap
 * @property {(at: Point) => ?Point} pinUnder The pin's tip, if the point is on the pin.
 * @property {(tip: Point, isDropped: boolean) => void} dragPin
 */

/** A press that strays further than this is a drag. */
const TAP_PIXELS = 5;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOM_KEYS = { "+": 1, "=": 1, "-": -1, _: -1 };

let pageScrolledAt = -Infinity;
addEventListener("scroll", () => (pageScrolledAt = performance.now()), { passive: true });

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Gestures} map
 */
function followGestures(canvas, map) {
  const { view } = map;
  /** @type {Map<number, Point>} */
  const fingers = new Map();
  /** @type {{start: Point, pin: ?Point, hasMoved: boolean}} */
  let press;
  /** @type {(event: MouseEvent) => Point} */
  const pointOf = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  /** @type {(at: Point) => Point} */
  const tipAt = (at) => [0, 1].map((axis) => clamp(press.pin[axis] + at[axis] - press.start[axis], 0, [view.width, view.height][axis]));
  const spread = () => {
    const [a, b = a] = fingers.values();
    return { middle: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], apart: Math.hypot(a[0] - b[0], a[1] - b[1]) };
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const at = pointOf(event);
    fingers.set(event.pointerId, at);
    if (fingers.size === 1) press = { start: at, pin: map.pinUnder(at), hasMoved: false };
    else if (press.pin && press.hasMoved) fingers.delete(event.pointerId);
    else press = { start: at, pin: null, hasMoved: true };
  });
  // On the window, since a drag may leave the map, and a live form may move the map in the middle of one.
  addEventListener("pointermove", (event) => {
    const at = pointOf(event);
    if (!fingers.has(event.pointerId)) return void canvas.classList.toggle("on-pin", Boolean(map.pinUnder(at)));
    press.hasMoved ||= Math.hypot(at[0] - press.start[0], at[1] - press.start[1]) > TAP_PIXELS;
    if (!press.hasMoved) return;
    if (press.pin) return map.dragPin(tipAt(at), false);
    const before = spread();
    fingers.set(event.pointerId, at);
    const now = spread();
    view.pan(before.middle[0] - now.middle[0], before.middle[1] - now.middle[1]);
    const isPinch = before.apart > 0 && now.apart > 0;
    if (isPinch) view.zoomBy(Math.log2(now.apart / before.apart), now.middle);
    map.moved(isPinch);
  });
  for (const ending of ["pointerup", "pointercancel"]) {
    addEventListener(ending, (event) => {
      if (!fingers.delete(event.pointerId)) return;
      const isLifted = ending === "pointerup";
      if (press.pin && press.hasMoved) map.dragPin(isLifted ? tipAt(pointOf(event)) : press.pin, true);
      else if (isLifted && !press.hasMoved) map.tap(press.start, event.pointerType === "touch" ? 18 : 10);
    });
  }

  canvas.addEventListener("wheel", (event) => {
    // Someone who is scrolling down the page has not asked to zoom.
    if (!event.ctrlKey && performance.now() - pageScrolledAt < 500) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 40 : 1) * (event.ctrlKey ? 3 : 1);
    view.zoomBy(clamp(-pixels / 200, -1, 1), pointOf(event));
    map.moved(true);
  }, { passive: false });

  canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) view.pan(...ARROWS[event.key].map((way) => way * (event.shiftKey ? 8 : 64)));
    else if (event.key in ZOOM_KEYS) view.zoomBy(ZOOM_KEYS[event.key]);
    else if (event.key === "Enter") map.tap([view.width / 2, view.height / 2], 10);
    else return;
    event.preventDefault();
    map.moved();
  });
}
