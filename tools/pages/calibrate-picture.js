/* exported PictureView, gridOf */

/** A press that moves less is a click. */
const LEAST_DRAG_PX = 4;
/** The grid reaches this many squares from the middle of the points. */
const GRID_REACH = 12;

/** @type {(fit: Fit, points: {pixel: Pair}[]) => {stepM: number, path: string}} */
function gridOf({calibration}, points) {
  const {width, height} = data.scene;
  const pixels = points.length > 1 ? points.map(({pixel}) => pixel) : [[0, 0.75 * height], [width, 0.75 * height]];
  const grounds = pixels.map((pixel) => groundOf(calibration, undistorted(calibration, pixel)));
  const {centre, spread} = normaliser(grounds);
  const stepM = [1, 2, 5, 10, 20, 50].find((metres) => spread < 6 * metres) ?? 100;
  const nodeAt = (cell) => {
    const pixel = pixelOf(calibration, cell.map((count, axis) => (Math.round(centre[axis] / stepM) + count) * stepM));
    // Far outside the picture the lens term folds lines back into it.
    return pixel && norm(minus(pixel, CENTRE)) < 1.5 * norm(CENTRE) ? pixel.map((value) => value.toFixed(1)) : null;
  };
  let path = "";
  for (let i = -GRID_REACH; i <= GRID_REACH; i++) {
    for (let j = -GRID_REACH; j < GRID_REACH; j++) {
      for (const [from, to] of [[[i, j], [i, j + 1]].map(nodeAt), [[j, i], [j + 1, i]].map(nodeAt)]) {
        if (from && to) path += `M${from}L${to}`;
      }
    }
  }
  return {stepM, path};
}

/** The frame with the scene's marks on it, which can be zoomed, panned, clicked and dragged. */
class PictureView {
  /**
   * `mark` is the state's own pixel, if the press was on one.
   * @param {{click: (pixel: Pair, mark?: Pair) => void, drag: (pixel: Pair, mark: Pair) => void,
   *          drop: () => void, resize: () => void}} listener
   */
  constructor(listener) {
    this.listener = listener;
    this.viewport = byId("viewport");
    this.marks = byId("marks");
    this.zoom = byId("zoom", HTMLSelectElement);
    /** @type {Pair} The pixel that was last worked on. */
    this.place = CENTRE;
    this.press = null;
    this.marks.setAttribute("viewBox", `0 0 ${data.scene.width} ${data.scene.height}`);
    this.marks.setAttribute("preserveAspectRatio", "none");
    this.marks.addEventListener("pointerdown", (event) => this.begin(event));
    addEventListener("pointermove", (event) => this.follow(event));
    for (const kind of ["pointerup", "pointercancel"]) addEventListener(kind, (event) => this.end(event));
    addEventListener("resize", () => this.rescale());
    this.zoom.addEventListener("change", () => this.rescale());
    this.viewport.addEventListener("wheel", (event) => this.turnWheel(event), {passive: false});
    this.layOut();
  }

  /** @type {(event: {clientX: number, clientY: number}) => Pair} */
  pixelAt({clientX, clientY}) {
    const box = this.marks.getBoundingClientRect();
    const within = (share, size) => Math.round(10 * size * Math.min(Math.max(share, 0), 1)) / 10;
    return [within((clientX - box.left) / box.width, data.scene.width), within((clientY - box.top) / box.height, data.scene.height)];
  }

  /** @type {(pixel: Pair) => {clientX: number, clientY: number}} */
  screenOf([x, y]) {
    const box = this.marks.getBoundingClientRect();
    return {clientX: box.left + (box.width * x) / data.scene.width, clientY: box.top + (box.height * y) / data.scene.height};
  }

  layOut() {
    const shape = (data.scene.width * data.pixel_aspect) / data.scene.height;
    // The offset sizes include any scroll bars, and are rounded up.
    const width = Number(this.zoom.value) * Math.min(this.viewport.offsetWidth - 1, (this.viewport.offsetHeight - 1) * shape);
    Object.assign(byId("stage").style, {width: `${width}px`, height: `${width / shape}px`});
  }

  /** Keeps a pixel under the pointer, or else centres the last place worked on, if it is in view. */
  rescale(pointer) {
    const box = this.viewport.getBoundingClientRect();
    const target = pointer ?? {clientX: box.left + box.width / 2, clientY: box.top + box.height / 2};
    const {clientX: x, clientY: y} = this.screenOf(this.place);
    const inView = x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;
    const pixel = !pointer && inView ? this.place : this.pixelAt(target);
    this.layOut();
    const now = this.screenOf(pixel);
    this.viewport.scrollBy(now.clientX - target.clientX, now.clientY - target.clientY);
    this.listener.resize();
  }

  /** @param {WheelEvent} event */
  turnWheel(event) {
    if (!event.ctrlKey) return;
    event.preventDefault();
    this.zoom.selectedIndex = Math.min(Math.max(this.zoom.selectedIndex - Math.sign(event.deltaY), 0), this.zoom.length - 1);
    this.rescale(event);
  }

  begin(event, mark) {
    if (event.button !== 0) return;
    event.stopPropagation();
    this.press = {at: [event.clientX, event.clientY], mark, moved: false};
  }

  follow(event) {
    const press = this.press;
    if (!press) return;
    const at = [event.clientX, event.clientY];
    press.moved ||= norm(minus(at, press.at)) >= LEAST_DRAG_PX;
    if (!press.moved) return;
    if (press.mark) this.listener.drag((this.place = this.pixelAt(event)), press.mark);
    else this.viewport.scrollBy(press.at[0] - at[0], press.at[1] - at[1]);
    press.at = at;
  }

  end(event) {
    const press = this.press;
    this.press = null;
    if (press?.moved) this.listener.drop();
    if (!press || press.moved || event.type !== "pointerup") return;
    this.place = press.mark ?? this.pixelAt({clientX: press.at[0], clientY: press.at[1]});
    this.listener.click([...this.place], press.mark);
  }

  /** @type {(state: State, gridPath: string, outlier?: number) => void} */
  draw(state, gridPath, outlier) {
    const box = this.marks.getBoundingClientRect();
    const [across, down] = [data.scene.width / box.width, data.scene.height / box.height];
    const handle = (pixel, kind = "") => svg("ellipse", {
      class: `handle ${kind}`, cx: pixel[0], cy: pixel[1], rx: 7 * across, ry: 7 * down,
      pointerdown: (event) => this.begin(event, pixel),
    });
    /** @type {(pixel: Pair, text: string) => SVGElement} */
    const label = ([x, y], text) => svg("text", {x: x + 10 * across, y: y - 8 * down, "font-size": 15 * down}, text);
    const area = (kind, corners, name) => [
      svg("polygon", {class: kind, points: corners.join(" ")}), ...corners.map((corner) => handle(corner)), label(corners[0], name)];
    const areas = (list, name) => state[list].flatMap((corners, index) => area(list, corners, `${name} ${index + 1}`));
    const line = (kind, from, to, name) => [
      svg("polyline", {class: kind, points: `${from} ${to}`}), handle(from), handle(to),
      label([(from[0] + to[0]) / 2, (from[1] + to[1]) / 2], name)];
    /** @type {(ends: Pair[]) => SVGElement[]} */
    const arrow = ([tail, tip]) => {
      const [x, y] = minus(tail, tip).map((part) => (18 * across * part) / (norm(minus(tail, tip)) || 1));
      const head = [[tip[0] + x - y / 2, tip[1] + y + x / 2], tip, [tip[0] + x + y / 2, tip[1] + y - x / 2]];
      return [svg("polyline", {class: "arrow", points: head.join(" ")}), ...line("arrow", tail, tip, "")];
    };
    this.marks.replaceChildren(
      svg("path", {class: "grid", d: gridPath}),
      ...areas("masks", "Mask"),
      ...areas("privacy", "Privacy area"),
      ...state.obstacles.flatMap(({name, polygon}) => area("obstacle", polygon, name)),
      ...state.zones.flatMap(({name, polygon, direction}) => [...area("zone", polygon, name), ...(direction ? arrow(direction) : [])]),
      ...state.lines.flatMap(({name, from, to}) => line("line", from, to, name)),
      ...state.lengths.flatMap(({from, to, length}) => line("length", from, to, `${fixed(numberIn(length, "metres") || null, 2)} m`)),
      ...state.points.flatMap(({pixel}, index) => [handle(pixel, index === outlier ? "outlier" : "point"), label(pixel, String(index + 1))]),
      svg("polyline", {class: "line", points: state.draft.join(" ")}),
      ...state.draft.map((corner) => handle(corner)));
  }
}
