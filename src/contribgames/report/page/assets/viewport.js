// Pans and zooms, by pointer, wheel and keys. A point p of the scene is drawn at p * scale + shift.

const MOST_ZOOM = 40;

class Viewport {
  constructor(element, changed) {
    Object.assign(this, { element, changed, zoom: 1, shift: [0, 0], fitted: 1, dragged: false });
    element.addEventListener("pointerdown", (event) => this.drag(event));
    element.addEventListener("keydown", (event) => this.press(event));
    element.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    byId("zoom-in").addEventListener("click", () => this.zoomBy(1.4));
    byId("zoom-out").addEventListener("click", () => this.zoomBy(1 / 1.4));
  }

  get size() {
    return [this.element.clientWidth, this.element.clientHeight];
  }

  get scale() {
    return this.fitted * this.zoom;
  }

  onScreen(point) {
    return point.map((value, axis) => value * this.scale + this.shift[axis]);
  }

  fit(points) {
    const ends = [0, 1].map((axis) =>
      [Math.min, Math.max].map((end) => end(...points.map((point) => point[axis]))),
    );
    const margins = [Math.min(80, this.size[0] / 8), 46];
    const scales = ends.map(
      ([low, high], axis) => (this.size[axis] - 2 * margins[axis]) / Math.max(high - low, 0),
    );
    this.fitted = Math.max(1e-3, Math.min(280, ...scales));
    this.zoom = 1;
    this.shift = ends.map(([low, high], axis) => this.size[axis] / 2 - (this.fitted * (low + high) || 0) / 2);
  }

  reveal(point) {
    const now = this.onScreen(point);
    if (now.some((value, axis) => value < 20 || value > this.size[axis] - 20)) {
      this.panBy(now.map((value, axis) => this.size[axis] / 2 - value));
    }
  }

  panBy(step) {
    this.shift = this.shift.map((value, axis) => value + step[axis]);
    this.changed();
  }

  zoomBy(factor, fixed = this.size.map((side) => side / 2)) {
    const zoom = Math.min(MOST_ZOOM, Math.max(0.5, this.zoom * factor));
    this.shift = this.shift.map((value, axis) => fixed[axis] + ((value - fixed[axis]) * zoom) / this.zoom);
    this.zoom = zoom;
    this.changed();
  }

  wheel(event) {
    event.preventDefault();
    const box = this.element.getBoundingClientRect();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoomBy(Math.exp(-pixels / 500), [event.clientX - box.left, event.clientY - box.top]);
  }

  drag(start) {
    if (start.button !== 0 || !start.isPrimary) return;
    const listening = new AbortController();
    const options = { signal: listening.signal };
    let last = start;
    this.dragged = false;
    const move = (event) => {
      const step = [event.clientX - last.clientX, event.clientY - last.clientY];
      if (!event.isPrimary || (!this.dragged && Math.hypot(...step) < 4)) return;
      this.dragged = true;
      last = event;
      this.panBy(step);
    };
    addEventListener("pointermove", move, options);
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => listening.abort(), options);
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[
      event.key
    ];
    const factor = { "+": 1.4, "=": 1.4, "-": 1 / 1.4 }[event.key];
    if (step) this.panBy(step);
    if (factor) this.zoomBy(factor);
    if (step || factor) event.preventDefault();
  }
}
