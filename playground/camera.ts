// Zoom and pan, by wheel, by dragging, by two fingers and by keys.

export type Point = readonly number[];

/** A press that moves by fewer pixels is a click. */
const SLACK = 5;
const KEYS = new Map<string, [number, number]>([
  ["ArrowLeft", [40, 0]],
  ["ArrowRight", [-40, 0]],
  ["ArrowUp", [0, 40]],
  ["ArrowDown", [0, -40]],
]);

export class Camera {
  #zoom = 1;
  #shift = [0, 0];
  readonly #pointers = new Map<number, Point>();
  #travel = 0;

  constructor(
    readonly surface: HTMLElement,
    readonly onMove: () => void,
    onClick: (event: PointerEvent) => void,
  ) {
    surface.addEventListener("wheel", (event) => {
      // A map that is not zoomed lets the page scroll down.
      if (this.#zoom === 1 && event.deltaY > 0) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-0.002 * event.deltaY * (event.deltaMode ? 30 : 1)), [event.offsetX, event.offsetY]);
    });
    surface.addEventListener("pointerdown", (event) => {
      surface.setPointerCapture(event.pointerId);
      this.#travel = this.#pointers.set(event.pointerId, [event.offsetX, event.offsetY]).size > 1 ? Infinity : 0;
    });
    surface.addEventListener("pointermove", (event) => {
      this.#drag(event);
    });
    surface.addEventListener("pointerup", (event) => {
      if (this.#pointers.delete(event.pointerId) && this.#travel < SLACK) onClick(event);
    });
    surface.addEventListener("pointercancel", ({ pointerId }) => this.#pointers.delete(pointerId));
    surface.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const move = KEYS.get(event.key);
      if (move) this.#panBy(move);
      else if (["+", "=", "-"].includes(event.key)) this.zoomBy(event.key === "-" ? 1 / 1.5 : 1.5);
      else if (event.key === "0") this.fit();
      else return;
      event.preventDefault();
    });
  }

  get isDragging(): boolean {
    return this.#pointers.size > 0;
  }

  /** From where a point is when all fits, to where it is now. */
  readonly place = ([x, y]: Point): [number, number] => [
    this.#zoom * x + this.#shift[0],
    this.#zoom * y + this.#shift[1],
  ];

  fit(): void {
    [this.#zoom, this.#shift] = [1, [0, 0]];
    this.#panBy([0, 0]);
  }

  zoomBy(factor: number, about: Point = [this.surface.clientWidth / 2, this.surface.clientHeight / 2]): void {
    const zoom = Math.max(1, Math.min(this.#zoom * factor, 1e4));
    this.#shift = this.#shift.map((own, axis) =>
      zoom > 1 ? about[axis] - ((about[axis] - own) * zoom) / this.#zoom : 0,
    );
    this.#zoom = zoom;
    this.#panBy([0, 0]);
  }

  #panBy(move: Point): void {
    this.#shift = this.#shift.map((own, axis) => own + move[axis]);
    this.surface.classList.toggle("zoomed", this.#zoom > 1);
    this.onMove();
  }

  #drag({ pointerId, offsetX, offsetY }: PointerEvent): void {
    const [before, now] = [this.#pointers.get(pointerId), [offsetX, offsetY]];
    if (!before) return;
    const other = [...this.#pointers].find(([id]) => id !== pointerId)?.[1];
    const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
    this.#pointers.set(pointerId, now);
    this.#travel += distance(before, now);
    if (other) this.zoomBy(distance(now, other) / (distance(before, other) || 1), other);
    else if (this.#travel >= SLACK) this.#panBy([now[0] - before[0], now[1] - before[1]]);
  }
}
