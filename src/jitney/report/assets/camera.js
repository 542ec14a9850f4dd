// Which part of the plane the map shows, and the gestures that move it.

const canvas = byId("canvas");

const camera = {
  x: 0, // The middle of the view, in meters.
  y: 0,
  zoom: 1, // Pixels for each meter.
  homeZoom: 1,
  width: 0,
  height: 0,
  moved: () => {},

  screenX(x) {
    return (x - this.x) * this.zoom + this.width / 2;
  },
  screenY(y) {
    return (y - this.y) * this.zoom + this.height / 2;
  },
  sees(x, y) {
    const [across, down] = [Math.abs(x - this.x), Math.abs(y - this.y)];
    return across * this.zoom < this.width / 2 + 40 && down * this.zoom < this.height / 2 + 40;
  },
  zoomToHold([left, top, right, bottom], margin) {
    const [across, down] = [Math.max(right - left, 400), Math.max(bottom - top, 400)];
    return Math.min(this.width / across, this.height / down) * (1 - margin);
  },
  show(box, margin) {
    [this.x, this.y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
    this.zoom = this.zoomToHold(box, margin);
    this.moved();
  },
  home() {
    this.homeZoom = this.zoomToHold(run.view, 0.08);
    this.show(run.view, 0.08);
  },
  pan(right, down) {
    this.x -= right / this.zoom;
    this.y -= down / this.zoom;
    this.moved();
  },
  /** Zoom, keeping the place under this pixel where it is. */
  magnify(factor, px = this.width / 2, py = this.height / 2) {
    const zoom = clamp(this.zoom * factor, 1e-5, 4);
    this.x += (px - this.width / 2) * (1 / this.zoom - 1 / zoom);
    this.y += (py - this.height / 2) * (1 / this.zoom - 1 / zoom);
    this.zoom = zoom;
    this.moved();
  },
};

/** Drag and pinch. A press that hardly moves is a tap. */
function followPointers(onTap) {
  const pointers = new Map();
  let travelled = 0;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  });
  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    if (!pointers.has(pointerId)) return;
    const [oldX, oldY] = pointers.get(pointerId);
    const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    pointers.set(pointerId, [x, y]);
    travelled += Math.hypot(x - oldX, y - oldY);
    if (!other) return camera.pan(x - oldX, y - oldY);
    const apart = (px, py) => Math.max(1, Math.hypot(px - other[0], py - other[1]));
    camera.magnify(apart(x, y) / apart(oldX, oldY), ...other);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < 5) onTap(event.offsetX, event.offsetY);
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
}

function followControls() {
  const keys = {
    "+": () => camera.magnify(1.6),
    "-": () => camera.magnify(1 / 1.6),
    ArrowLeft: () => camera.pan(80, 0),
    ArrowRight: () => camera.pan(-80, 0),
    ArrowUp: () => camera.pan(0, 80),
    ArrowDown: () => camera.pan(0, -80),
  };
  byId("zoom-in").addEventListener("click", keys["+"]);
  byId("zoom-out").addEventListener("click", keys["-"]);
  byId("zoom-fit").addEventListener("click", () => camera.home());
  canvas.addEventListener("dblclick", (event) => camera.magnify(2, event.offsetX, event.offsetY));
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  // The wheel scrolls the page, until the reader has clicked the map or holds Ctrl.
  const onWheel = (event) => {
    if (!event.ctrlKey && !event.metaKey && document.activeElement !== canvas) return;
    event.preventDefault();
    camera.magnify(Math.exp(-clamp(event.deltaY, -40, 40) / 150), event.offsetX, event.offsetY);
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
}
