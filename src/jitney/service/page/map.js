// The map: streets, cars and waiting riders on a canvas that pans and zooms.

const GLIDE_MS = 1000;
const REACH_PX = 14;

export class LiveMap {
  #streets = [];
  #cars = new Map();
  #riders = [];
  #trail = null;
  #view = null; // The lat and lon of the middle, and pixels for each degree of latitude.
  #steered = false;
  #backdrop = null;
  #updated = 0;
  #frame = 0;

  // Without `onPick` it is a picture that follows the cars and riders, and cannot be steered.
  constructor(canvas, onPick) {
    this.canvas = canvas;
    this.follows = !onPick;
    this.style = getComputedStyle(canvas);
    new ResizeObserver(() => (this.#steered ? this.#look(this.#view) : this.fit())).observe(canvas);
    if (this.follows) return;
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / 400), event.offsetX, event.offsetY);
    });
    canvas.addEventListener("pointerdown", (down) => this.#drag(down, onPick));
  }

  setStreets(streets) {
    this.#streets = streets;
    this.fit();
  }

  update(cars, riders) {
    const glide = ([id, lat, lon, state]) => {
      const from = this.#cars.has(id) ? this.#place(this.#cars.get(id)) : [lat, lon];
      return [id, { from, lat, lon, state }];
    };
    this.#cars = new Map(cars.map(glide));
    this.#riders = riders;
    this.#updated = performance.now();
    if (!this.#steered && (this.follows || !this.#streets.length)) this.fit();
    this.#redraw();
  }

  // Marks a ride or a driver: the places in order, and the car to ring.
  setTrail(trail) {
    this.#trail = trail;
    this.#redraw();
  }

  fit() {
    const cars = [...this.#cars.values()].map((car) => [car.lat, car.lon]);
    const people = [...cars, ...this.#riders.map((rider) => rider.slice(1, 3))];
    const points = this.#streets.length && !this.follows ? this.#streets : people;
    const [least, share] = this.follows ? [0.004, 0.75] : [0.02, 0.9];
    if (!points.length) return;
    const [[south, north], [west, east]] = [0, 1].map((axis) => extent(points, axis));
    const lat = (south + north) / 2;
    const wide = this.canvas.clientWidth / Math.max((east - west) * squeeze(lat), least);
    const high = (this.canvas.clientHeight - 40) / Math.max(north - south, least);
    const scale = Math.max(share * Math.min(wide, high), 1);
    this.#steered = false;
    this.#look({ lat: lat - 16 / scale, lon: (west + east) / 2, scale });
  }

  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    if (!this.#view) return;
    const scale = Math.min(Math.max(this.#view.scale * factor, 2), 500000);
    const pull = scale / this.#view.scale - 1;
    this.#view = { ...this.#view, scale };
    this.#pan((this.canvas.clientWidth / 2 - x) * pull, (this.canvas.clientHeight / 2 - y) * pull);
  }

  #pan(right, down) {
    const { lat, lon, scale } = this.#view;
    this.#steered = true;
    const north = Math.min(Math.max(lat + down / scale, -85), 85);
    this.#look({ lat: north, lon: lon - right / scale / squeeze(lat), scale });
  }

  #drag(down, onPick) {
    if (!this.#view) return;
    let last = down;
    this.canvas.setPointerCapture(down.pointerId);
    this.canvas.onpointermove = (move) => {
      if (last === down && Math.hypot(move.x - down.x, move.y - down.y) < 4) return;
      this.#pan(move.x - last.x, move.y - last.y);
      last = move;
    };
    this.canvas.onpointerup = this.canvas.onpointercancel = (up) => {
      this.canvas.onpointermove = null;
      const found = up.type === "pointerup" && last === down && this.#nearest(up.offsetX, up.offsetY);
      if (found) onPick(found.kind, found.id);
    };
  }

  #nearest(x, y) {
    const riders = this.#riders.map(([id, lat, lon]) => ({ kind: "ride", id, at: [lat, lon] }));
    const cars = [...this.#cars].map(([id, car]) => ({ kind: "driver", id, at: this.#place(car) }));
    const measured = [...riders, ...cars].map((thing) => {
      const [left, top] = this.#pixel(...thing.at);
      return { ...thing, gap: Math.hypot(left - x, top - y) };
    });
    return measured.filter(({ gap }) => gap < REACH_PX).sort((a, b) => a.gap - b.gap)[0];
  }

  #pixel(lat, lon) {
    const view = this.#view;
    const x = this.width / 2 + (lon - view.lon) * this.eastScale;
    return [x, this.height / 2 - (lat - view.lat) * view.scale];
  }

  #place({ from, lat, lon }) {
    const part = Math.min((performance.now() - this.#updated) / GLIDE_MS, 1);
    return [from[0] + (lat - from[0]) * part, from[1] + (lon - from[1]) * part];
  }

  #look(view) {
    this.#view = view;
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.eastScale = view.scale * squeeze(view.lat);
    this.#backdrop = null;
    this.#redraw();
  }

  #redraw() {
    cancelAnimationFrame(this.#frame);
    if (this.#view && this.width) this.#frame = requestAnimationFrame(() => this.#draw());
  }

  #draw() {
    const pen = this.#cleared(this.canvas);
    this.#backdrop ??= this.#drawStreets();
    pen.drawImage(this.#backdrop, 0, 0, this.width, this.height);
    const size = this.follows ? 8 : this.#cars.size + this.#riders.length > 800 ? 2.2 : 4.5;
    pen.lineWidth = size / 2.5;
    for (const [, lat, lon, state] of this.#riders) this.#dot(pen, [lat, lon], size, state).stroke();
    for (const car of this.#cars.values()) this.#dot(pen, this.#place(car), size, car.state).fill();
    if (this.#trail) this.#drawTrail(pen, this.#trail);
    if (performance.now() < this.#updated + GLIDE_MS) this.#redraw();
  }

  #drawStreets() {
    const sheet = document.createElement("canvas");
    const pen = this.#cleared(sheet);
    pen.strokeStyle = this.style.getPropertyValue("--street");
    for (const line of this.#streets) {
      pen.moveTo(...this.#pixel(line[0], line[1]));
      for (let k = 2; k < line.length; k += 2) pen.lineTo(...this.#pixel(line[k], line[k + 1]));
    }
    pen.stroke();
    return sheet;
  }

  #drawTrail(pen, { places, driver }) {
    const car = this.#cars.get(driver);
    pen.lineWidth = 2;
    if (car) this.#dot(pen, this.#place(car), 9, "ink").stroke();
    for (const place of places) this.#dot(pen, place, 4, "ink").fill();
    pen.beginPath();
    pen.setLineDash([6, 5]);
    for (const place of places) pen.lineTo(...this.#pixel(...place));
    pen.stroke();
  }

  #dot(pen, place, radius, tone) {
    this.tones ??= {};
    pen.fillStyle = pen.strokeStyle = this.tones[tone] ??= this.style.getPropertyValue(`--${tone}`);
    pen.beginPath();
    pen.arc(...this.#pixel(...place), radius, 0, 2 * Math.PI);
    return pen;
  }

  #cleared(canvas) {
    [canvas.width, canvas.height] = [this.width, this.height].map((side) => side * devicePixelRatio);
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    return pen;
  }
}

const squeeze = (lat) => Math.cos((lat * Math.PI) / 180);

function extent(points, axis) {
  const widen = ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])];
  return points.reduce(widen, [Infinity, -Infinity]);
}
