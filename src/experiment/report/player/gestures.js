// Drags, pinches, taps and the wheel.

/** A finger that has moved further than this, in pixels, has not tapped. */
const SLIP = 6;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {{pan(by: Xy): void, zoom(factor: number, about: Xy): void, tap(at: Xy): void, ownsWheel(): boolean}} on
 */
export function listen(canvas, on) {
  /** @type {Map<number, Xy>} */
  const fingers = new Map();
  let moved = 0;
  /** @returns {Xy} */
  const where = (/** @type {MouseEvent} */ event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const grip = () => {
    const [a, b = a] = fingers.values();
    return { x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, spread: Math.hypot(a[0] - b[0], a[1] - b[1]) };
  };
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    moved = fingers.size ? Infinity : 0;
    fingers.set(event.pointerId, where(event));
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!fingers.has(event.pointerId)) return;
    const before = grip();
    fingers.set(event.pointerId, where(event));
    const { x, y, spread } = grip();
    moved += Math.hypot(x - before.x, y - before.y);
    on.pan([x - before.x, y - before.y]);
    if (spread && before.spread) on.zoom(spread / before.spread, [x, y]);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (fingers.delete(event.pointerId) && moved < SLIP) on.tap(where(event));
  });
  canvas.addEventListener("pointercancel", (event) => fingers.delete(event.pointerId));
  const turn = (/** @type {WheelEvent} */ event) => {
    if (!event.ctrlKey && !on.ownsWheel()) return;
    event.preventDefault();
    on.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), where(event));
  };
  canvas.addEventListener("wheel", turn, { passive: false });
}
