// Mouse and touch on the timeline and the history.

import { wheelUnit } from "./gestures.js";

// listenToChart scrubs with one pointer, and zooms and pans with two or with the wheel.
// grab(event) may take a press for itself, by returning what to do as it moves.
export function listenToChart(canvas, range, { seek, hover, grab }) {
  const pointers = new Map(), placeAt = (x) => range.placeAt(canvas, x);
  let drag = null;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event.offsetX);
    hover();
    drag = pointers.size > 1 ? null : grab?.(event) ?? ((x) => seek(Math.min(range.to - 1, Math.max(range.from, placeAt(x)))));
    // A finger may be the first of two, so it scrubs only once it moves or lifts.
    if (event.pointerType !== "touch") drag?.(event.offsetX);
  });
  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    if (!pointers.has(pointerId)) return hover(x, y);
    const last = pointers.get(pointerId), [, other] = [...pointers].find(([id]) => id !== pointerId) ?? [];
    pointers.set(pointerId, x);
    if (other === undefined) return drag?.(x);
    range.zoomBy(Math.max(10, Math.abs(x - other)) / Math.max(10, Math.abs(last - other)), placeAt(other));
  });
  canvas.addEventListener("pointerup", ({ pointerId, pointerType, offsetX }) => {
    if (pointers.delete(pointerId) && pointerType === "touch") drag?.(offsetX);
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("pointerleave", () => hover());
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    hover();
    const unit = wheelUnit(event), { deltaX, deltaY } = event;
    if (event.shiftKey || Math.abs(deltaX) > Math.abs(deltaY)) range.pan(placeAt(unit * (deltaX || deltaY)) - placeAt(0));
    else range.zoomBy(Math.exp(-unit * deltaY * (event.ctrlKey ? 0.01 : 0.003)), placeAt(event.offsetX));
  }, { passive: false });
}
