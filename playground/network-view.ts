// The map with what belongs to it: the time, the legend and the chosen vertex.
import type { Control, EveryResult, Graph, Id } from "netpde";
import { type Scene, networkScene } from "netpde/plot";
import { toggled } from "./controls.js";
import { NetworkMap } from "./map.js";
import { box, input } from "./page.js";
import type { Edit } from "./settings.js";

export class NetworkView {
  readonly #map: NetworkMap;
  #result?: EveryResult;
  #scene?: Scene;
  #layout?: { key: string; graph: Graph };

  constructor(
    readonly layOut: (graph: Graph) => Promise<Graph>,
    edit: Edit,
    onSelect: () => void,
  ) {
    const redraw = (): void => {
      this.#draw(input("time").valueAsNumber);
    };
    this.#map = new NetworkMap((v) => {
      if (this.#scene?.isFlowChart === false) input("vertex").value = v < 0 ? "" : String(this.#scene.vertices[v].id);
      redraw();
      onSelect();
    });
    for (const id of ["time", "vertex", "show-target"]) box(id).addEventListener("input", redraw);
    box("vertex").addEventListener("input", onSelect);
    // The legend, and the direction of a flow chart, follow the width.
    addEventListener("resize", redraw);
    box("toggle-control").addEventListener("click", () => {
      const vertices = this.#scene?.vertices;
      if (vertices)
        edit((json) => ({ ...json, controls: toggled((json.controls ?? []) as Control[], vertices, this.#selected) }));
    });
  }

  get #selected(): number {
    const id = input("vertex").value;
    try {
      return id && this.#result && this.#result.kind !== "supply" ? this.#result.vertexIndex(id) : -1;
    } catch {
      // What is being typed is no id yet.
      return -1;
    }
  }

  get selectedId(): Id | undefined {
    return this.#selected < 0 ? undefined : input("vertex").value;
  }

  /** For another source. */
  clear(): void {
    [input("vertex").value, input("time").max, input("show-target").checked] = ["", "0", false];
    this.#map.camera.fit();
  }

  async show(result: EveryResult): Promise<void> {
    const isFlowChart = result.kind === "supply";
    if (!isFlowChart) {
      const key = JSON.stringify(result.graph);
      if (key !== this.#layout?.key) this.#layout = { key, graph: await this.layOut(result.graph) };
    }
    const [time, times] = [input("time"), isFlowChart ? undefined : result.times];
    [box("vertex-row").hidden, box("time-row").hidden] = [isFlowChart, !times];
    box("stage").classList.toggle("flow", isFlowChart);
    const [before, last] = [time.max, String((times?.length ?? 1) - 1)];
    [this.#result, time.max] = [result, last];
    this.#draw(before === last ? time.valueAsNumber : undefined);
  }

  /** Without a step, the scene picks one. */
  #draw(step?: number): void {
    if (!this.#result) return;
    const [v, width] = [this.#selected, Math.max(box("answer").clientWidth - 32, 200)];
    const options = {
      step: box("time-row").hidden ? undefined : step,
      width,
      target: input("show-target").checked,
      graph: this.#layout?.graph,
    };
    const scene = (this.#scene = networkScene(this.#result, options));
    input("time").valueAsNumber = scene.time?.step ?? 0;
    box("time-shown").textContent = input("time").ariaValueText = scene.time ? `At ${scene.time.text}` : "";
    box("target-row").hidden = !scene.hasTarget;
    box("vertex-value").textContent =
      v >= 0 ? scene.describeVertex(v) : input("vertex").value && "There is no such vertex.";
    box("toggle-control").hidden = v < 0 || scene.vertices[v].isFixed === true;
    box("toggle-control").textContent =
      v >= 0 && scene.vertices[v].control !== undefined ? "Release this control" : "Make it a control";
    this.#map.show(scene, v);
    // The scene escapes every name.
    box("legend").innerHTML = scene.legend;
  }
}
