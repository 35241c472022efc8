// Mouse, touch and keyboard on the map.

const KEY_STEP = 80;

// wheelUnit returns the pixels in one step of a wheel's event.
export const wheelUnit = ({ deltaMode }) => (deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);

// listenToKeys calls the action that is named after a key, with whether Shift is down.
export function listenToKeys(target, actions) {
  target.addEventListener("keydown", (event) => {
    if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key](event.shiftKey);
  });
}

// listen moves the map, and reports the node under the pointer (or -1) to hover and tap.
export function listen(map, { hover, tap }) {
  const { canvas } = map, pointers = new Map();
  let traveled = 0;

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    traveled = 0;
  });
  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    const last = pointers.get(pointerId);
    if (!last) return hover(map.nodeAt(x, y), x, y);
    hover(-1);
    pointers.set(pointerId, [x, y]);
    traveled += Math.hypot(x - last[0], y - last[1]);
    const [, other] = [...pointers].find(([id]) => id !== pointerId) ?? [];
    if (!other) return map.pan(x - last[0], y - last[1]);
    const span = ([u, v]) => Math.max(1, Math.hypot(u - other[0], v - other[1]));
    map.zoomBy(span([x, y]) / span(last), ...other);
  });
  canvas.addEventListener("pointerup", ({ pointerId, offsetX: x, offsetY: y }) => {
    pointers.delete(pointerId);
    if (traveled < 4) tap(map.nodeAt(x, y));
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("pointerleave", () => hover(-1));
  canvas.addEventListener("dblclick", (event) => map.zoomBy(2, event.offsetX, event.offsetY));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * wheelUnit(event);
    hover(-1);
    map.zoomBy(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), event.offsetX, event.offsetY); // a touchpad's pinch sets ctrlKey
  }, { passive: false });

  listenToKeys(canvas, {
    ArrowLeft: () => map.pan(KEY_STEP, 0),
    ArrowRight: () => map.pan(-KEY_STEP, 0),
    ArrowUp: () => map.pan(0, KEY_STEP),
    ArrowDown: () => map.pan(0, -KEY_STEP),
    "+": () => map.zoomBy(1.5),
    "=": () => map.zoomBy(1.5),
    "-": () => map.zoomBy(1 / 1.5),
    0: () => map.fit(),
  });
}
