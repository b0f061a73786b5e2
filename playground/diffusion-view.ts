import type { Remote } from "comlink";
import { type DiffusionProblem, type Sensor, inspect } from "netpde";
import { extent } from "../dist/common/extent.js";
import { NetworkMap } from "./map.js";
import { element, latestOnly, short, showStatus } from "./page.js";
import type { Picture, Solver } from "./solver.js";

const TIME_KEYS = ["horizon", "steps", "initial", "sourceSchedule", "targetSchedule", "hold", "timeOrder"];

function halfway(target: Sensor["target"]): number {
  const middle = typeof target === "number" ? target : (target.at(target.length >> 1) ?? 0);
  return typeof middle === "number" ? middle : middle.value;
}

/** The problem as steady or over time. A steady one gets the time that diffusion takes to cross a few edges. */
function inTime(problem: DiffusionProblem, transient: boolean): DiffusionProblem {
  if (transient === (problem.kind === "parabolic")) return problem;
  if (!transient)
    return {
      ...Object.fromEntries(Object.entries(problem).filter(([key]) => !TIME_KEYS.includes(key))),
      kind: "elliptic",
      sensors: problem.sensors?.map((sensor) => ({ ...sensor, target: halfway(sensor.target) })),
      stateBounds: problem.stateBounds?.map((bound) => ({ ...bound, from: undefined })),
    } as DiffusionProblem;
  const { totalLength, edges } = inspect(problem.graph);
  const diffusion = problem.graph.edges[0].diffusion ?? problem.diffusion;
  return {
    ...problem,
    kind: "parabolic",
    steps: 30,
    horizon: (10 * (totalLength / edges) ** 2) / (typeof diffusion === "number" ? diffusion : 1),
  };
}

/** Shows the problem until `signal` aborts. */
export async function showDiffusion(
  solver: Remote<Solver>,
  problem: DiffusionProblem,
  signal: AbortSignal,
): Promise<void> {
  const [beta, lower, upper, time, transient] = ["beta", "lower", "upper", "time", "transient"].map((id) =>
    element(id, HTMLInputElement),
  );
  const canvas = element("map", HTMLCanvasElement);
  const { shapes, ids } = await solver.draw(problem.graph);
  const [map, indexOf] = [new NetworkMap(canvas, shapes), new Map(ids.map((id, v) => [id, v]))];
  const mesh = { intervals: 2 * map.count * Math.ceil(8 / map.count) };

  // The sliders set the bounds of all controls, around the range of the unbounded optimum.
  let controls = await solver.controls(problem);
  // A beta of 0, or none, leaves the slider nothing to scale.
  const [given, kind] = [problem.beta > 0 ? problem.beta : 0, controls.at(0)?.kind];
  await solver.prepare({ ...problem, mesh, controls });
  let picture: Picture = await solver.resolve(
    { beta: given, ...(given > 0 && { lower: undefined, upper: undefined }) },
    map.count,
  );
  if (signal.aborted) return;
  const [least, most] = extent(
    [0, problem.lower ?? 0, problem.upper ?? 0, ...extent(picture.controls.flatMap(({ values }) => values))].filter(
      Number.isFinite,
    ),
  );
  const room = 0.2 * (most - least) || 1;
  for (const slider of [lower, upper]) Object.assign(slider, { min: least - room, max: most + room });
  [lower.value, upper.value] = [
    String(Math.max(problem.lower ?? -Infinity, least - room)),
    String(Math.min(problem.upper ?? Infinity, most + room)),
  ];
  Object.assign(beta, {
    min: Math.round(Math.log10(given || 1)) - 3,
    max: Math.round(Math.log10(given || 1)) + 5,
    value: Math.log10(given || 1),
    disabled: given === 0,
  });
  transient.checked = problem.kind === "parabolic";

  const bound = (slider: HTMLInputElement, open: string): number | undefined =>
    Math.abs(slider.valueAsNumber - Number(open)) < 1e-6 * room ? undefined : slider.valueAsNumber;
  const label = (slider: HTMLInputElement, value: number | undefined): void => {
    (slider.previousElementSibling as HTMLOutputElement).value = value === undefined ? "none" : short(value);
  };
  let range: [number, number] = [0, 1];
  const draw = (): void => {
    const [step, size] = [
      Math.min(time.valueAsNumber, picture.times.length - 1),
      picture.pieces.length / picture.times.length,
    ];
    label(time, picture.times[step]);
    const marks = picture.controls.map(({ id, states }) => ({ v: indexOf.get(id) ?? 0, value: states[step] }));
    map.draw(picture.pieces.subarray(step * size, (step + 1) * size), marks, range);
  };
  let stale = true;
  const update = latestOnly(async () => {
    const began = performance.now();
    if (stale) {
      stale = false;
      const choose = Math.min(problem.choose ?? 0, controls.length) || undefined;
      await solver.prepare({ ...inTime(problem, transient.checked), mesh, controls, choose });
    }
    const changes = {
      beta: given && 10 ** beta.valueAsNumber,
      lower: bound(lower, lower.min),
      upper: bound(upper, upper.max),
    };
    picture = await solver.resolve(changes, map.count);
    if (signal.aborted) return;
    label(beta, changes.beta);
    label(lower, changes.lower);
    label(upper, changes.upper);
    element("time-row", HTMLElement).hidden = picture.times.length === 1;
    if (time.max !== String(picture.times.length - 1))
      Object.assign(time, { max: picture.times.length - 1, value: picture.times.length >> 1 });
    // The scale only ever widens, so that a change of colour is a change of state.
    range = extent([
      ...extent(picture.pieces),
      ...extent(picture.controls.flatMap(({ states }) => states)),
      ...(canvas.dataset.scaled ? range : []),
    ]);
    canvas.dataset.scaled = "yes";
    canvas.dataset.controls = String(controls.length);
    draw();
    showStatus(picture, began);
  });
  const rebuild = (): void => {
    stale = true;
    update();
  };
  const on = <Name extends keyof HTMLElementEventMap>(
    target: HTMLElement,
    name: Name,
    listener: (event: HTMLElementEventMap[Name]) => void,
  ): void => {
    target.addEventListener(name, listener, { signal });
  };
  on(beta, "input", update);
  for (const [moved, other] of [
    [lower, upper],
    [upper, lower],
  ]) {
    on(moved, "input", () => {
      if (lower.valueAsNumber > upper.valueAsNumber) other.value = moved.value;
      update();
    });
  }
  on(time, "input", draw);
  on(transient, "change", rebuild);
  on(canvas, "mousemove", (event) => {
    const v = map.vertexAt(event);
    [canvas.style.cursor, canvas.title] = v < 0 ? ["", ""] : ["pointer", ids[v]];
  });
  on(canvas, "click", (event) => {
    const v = map.vertexAt(event);
    if (v < 0 || Object.hasOwn(problem.fixed ?? {}, ids[v])) return;
    const others = controls.filter(({ vertex }) => vertex !== ids[v]);
    controls = others.length < controls.length ? others : [...controls, { vertex: ids[v], kind }];
    rebuild();
  });
  addEventListener("resize", draw, { signal });
  delete canvas.dataset.scaled;
  update();
}
