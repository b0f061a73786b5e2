// The map with what belongs to it: the time, the legend and the chosen vertex.
import type { Control, Graph, Id } from "netpde";
import { resolveHeld } from "../dist/control/controls.js";
import type { Diffusion } from "../dist/control/results.js";
import type { FlatGraph } from "../dist/graph/flat.js";
import type { EveryProblem } from "../dist/planning/types.js";
import { clockFor, hasTarget, modelOf } from "../dist/plot/demands.js";
import { framed } from "../dist/plot/frame.js";
import { tellingSteps } from "../dist/plot/gallery.js";
import { colourBar, keysOf } from "../dist/plot/map.js";
import type { Shapes } from "../dist/plot/shapes.js";
import { rangeAtVertices } from "../dist/plot/states.js";
import { toggled } from "./controls.js";
import { NetworkMap } from "./map.js";
import { box, input } from "./page.js";
import { type Scene, type StateView, stateScene, supplyScene } from "./scene.js";
import type { Edit } from "./settings.js";
import type { AnyResult } from "./solver.js";

export class NetworkView {
  readonly #map: NetworkMap;
  #shown?: { result: Diffusion } & Omit<StateView, "step" | "showsTarget">;
  #flow?: Extract<AnyResult, { kind: "supply" }>;
  #layout?: { graph: string; shapes: Shapes };

  constructor(
    readonly layOut: (graph: Graph) => Promise<Shapes>,
    edit: Edit,
    onSelect: () => void,
  ) {
    const redraw = (): void => {
      this.#drawState();
    };
    this.#map = new NetworkMap((v) => {
      input("vertex").value = v < 0 ? "" : String(this.#graph?.vertices.ids[v] ?? "");
      redraw();
      onSelect();
    });
    for (const id of ["time", "vertex", "show-target"]) box(id).addEventListener("input", redraw);
    box("vertex").addEventListener("input", onSelect);
    // The legend, and the direction of a flow chart, follow the width.
    addEventListener("resize", () => {
      this.#drawFlow();
      this.#drawState();
    });
    box("toggle-control").addEventListener("click", () => {
      const graph = this.#graph;
      if (!graph) return;
      edit((json) => ({
        ...json,
        controls: toggled(
          (json.controls ?? []) as Control[],
          json.fixed as Record<string, number>,
          graph,
          this.#selected,
        ),
      }));
    });
  }

  get #graph(): FlatGraph | undefined {
    return this.#shown && modelOf(this.#shown.result).graph;
  }

  get #selected(): number {
    return this.#graph?.vertices.find(input("vertex").value) ?? -1;
  }

  get selectedId(): Id | undefined {
    return this.#selected < 0 ? undefined : input("vertex").value;
  }

  /** For another source. */
  clear(): void {
    [input("vertex").value, input("time").max, input("show-target").checked] = ["", "0", false];
    this.#map.camera.fit();
  }

  async show(problem: EveryProblem, result: AnyResult): Promise<void> {
    box("vertex-row").hidden = result.kind === "supply";
    box("stage").classList.toggle("flow", result.kind === "supply");
    box("time-row").hidden = result.kind === "supply" || !result.times;
    this.#flow = result.kind === "supply" ? result : undefined;
    if (result.kind === "supply" || problem.kind === "supply") {
      this.#shown = undefined;
      this.#drawFlow();
      return;
    }
    const { vertices, x, y, tail, head, geometry } = modelOf(result).graph;
    const graph = [vertices.ids.length, x, y, tail, head, geometry].join(";");
    if (graph !== this.#layout?.graph) this.#layout = { graph, shapes: await this.layOut(result.graph) };
    const listed = [...resolveHeld(problem, modelOf(result).graph).controls];
    this.#shown = {
      result,
      listed,
      shapes: this.#layout.shapes,
      range: rangeAtVertices(result, [...(result.times ?? [0]).keys()]),
    };
    const [time, last] = [input("time"), String((result.times?.length ?? 1) - 1)];
    if (time.max !== last) Object.assign(time, { max: last, value: tellingSteps(result).at(1) ?? 0 });
    box("target-row").hidden = !hasTarget(result);
    this.#drawState();
  }

  #drawFlow(): void {
    if (this.#flow) this.#draw(supplyScene(this.#flow, box("answer").clientWidth < 500), this.#flow);
  }

  #drawState(): void {
    if (!this.#shown) return;
    const [{ result, ...view }, step, v] = [this.#shown, input("time").valueAsNumber, this.#selected];
    const scene = stateScene(result, { ...view, step, showsTarget: input("show-target").checked && hasTarget(result) });
    const when = clockFor(result).word(result.times?.[step] ?? 0);
    box("time-shown").textContent = input("time").ariaValueText = `At ${when}`;
    box("vertex-value").textContent =
      v >= 0 ? scene.tellVertex(v) : input("vertex").value && "There is no such vertex.";
    box("toggle-control").hidden = v < 0 || modelOf(result).held.fixed.includes(v);
    box("toggle-control").textContent = view.listed.includes(v) ? "Release this control" : "Make it a control";
    this.#draw(scene, result);
  }

  #draw(scene: Scene, of: object): void {
    this.#map.show(scene, this.#selected);
    const keys = keysOf(scene.marks, scene.scale);
    const width = Math.max(box("answer").clientWidth - 32, 200);
    box("legend").innerHTML = framed({ title: scene.title, keys, width, of }, 50, () =>
      colourBar(scene.scale, width, 0),
    );
  }
}
