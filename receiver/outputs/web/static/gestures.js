// Dragging, pinching, the wheel and the keys, as calls to `move(dx, dy, zoom, x, y)` and `tap(x, y)`.

const TAP_PX = 5;
const KEYS = {
  ArrowLeft: [80, 0, 1],
  ArrowRight: [-80, 0, 1],
  ArrowUp: [0, 80, 1],
  ArrowDown: [0, -80, 1],
  "+": [0, 0, 1.5],
  "=": [0, 0, 1.5],
  "-": [0, 0, 1 / 1.5],
};

function grip(pointers) {
  const [a, b = a] = [...pointers.values()];
  return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, spread: Math.hypot(a.x - b.x, a.y - b.y) || 1 };
}

export function listenForGestures(surface, { move, tap, hold }) {
  const pointers = new Map();
  let travelled = 0;
  const place = ({ clientX, clientY }) => {
    const { left, top } = surface.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  surface.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, place(event));
    surface.setPointerCapture(event.pointerId);
    hold(true);
  });
  surface.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = grip(pointers);
    pointers.set(event.pointerId, place(event));
    const after = grip(pointers);
    travelled += Math.hypot(after.x - before.x, after.y - before.y);
    if (travelled > TAP_PX) move(after.x - before.x, after.y - before.y, after.spread / before.spread, after.x, after.y);
  });
  for (const end of ["pointerup", "pointercancel"]) {
    surface.addEventListener(end, (event) => {
      if (!pointers.delete(event.pointerId) || pointers.size) return;
      hold(false);
      if (end === "pointerup" && travelled <= TAP_PX) tap(place(event));
    });
  }
  surface.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const { x, y } = place(event);
      move(0, 0, 2 ** (-event.deltaY * (event.deltaMode ? 0.1 : 0.004)), x, y);
    },
    { passive: false },
  );
  surface.addEventListener("keydown", (event) => {
    if (!(event.key in KEYS)) return;
    event.preventDefault();
    move(...KEYS[event.key]);
  });
}
