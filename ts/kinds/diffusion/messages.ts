// The words for what goes wrong with a diffusion problem, in its own ids.
import type { Wasm } from "../../../pkg/core.js";
import { NetpdeError, invalid, show } from "../../common/errors.js";
import { LIMITS, pastLimit } from "../../common/limits.js";
import { edgeName } from "../../graph/flat.js";
import type { FieldSpec, Formulas } from "./fields.js";
import type { DiffusionModel } from "./model.js";

export function explainDiffusion(
  failure: Wasm.Failure,
  { graph, fields, held, steps, solver, cost }: DiffusionModel,
): NetpdeError | undefined {
  switch (failure.failure) {
    case "unanchored":
      return invalid(
        cost.message.periodic ? "periodic" : "graph",
        `the component of vertex ${show(graph.vertices.ids[failure.vertex])} has no reaction and no control or fixed ` +
          `vertex, so ${cost.message.periodic ? "it has no single periodic state" : "its state is not determined"}. ` +
          "Give it one of these, or keep only the largest component." +
          (held.injects.includes(1) ? " A flux control does not count, since it leaves the level open." : ""),
      );
    case "outOfRange":
      return fields[failure.field].outOfRange(failure.edge, failure.value);
    case "varies":
      return invalid(
        fields[failure.field].path(failure.edge),
        'varies along an edge, but the mesh "exact" needs constant data on each edge. Leave out the mesh, or use {"intervals": n}.',
      );
    case "tooLarge": {
      if (failure.field)
        return pastLimit(failure.field, failure.count, 2 * LIMITS.unknowns, "samples", "Give fewer samples or steps.");
      const advice = steps > 1 ? "Use a coarser mesh or fewer steps." : "Use a coarser mesh.";
      return pastLimit("mesh", failure.count, LIMITS.unknowns, "unknowns", advice);
    }
    case "notForSaddle":
      return invalid(
        failure.field,
        `the method ${show(solver.method)} needs it ${failure.field === "weight" ? "above 0 and " : ""}constant in time. Use the method "auto".`,
      );
    case "fewerModes":
      return invalid(
        "count",
        `there are only ${String(failure.count)} modes, one for each free node with storage. Ask for fewer, or use a finer mesh.`,
      );
    case "tooManyModes":
      return new NetpdeError(
        "limit",
        "count: the modes and their mesh would take more than 2 GB. Ask for fewer, or give a coarser mesh.",
        { path: "count" },
      );
    default:
      return undefined;
  }
}

/** Warnings about how the formulas were read. */
export function doubtsAbout(specs: readonly FieldSpec[], formulas: Formulas, kind: DiffusionModel["kind"]): string[] {
  const warnings = specs.flatMap((spec) =>
    [...spec.rules()].flatMap(([text, e]) => {
      const formula = typeof text === "string" ? formulas.get(text) : undefined;
      const timeless = kind === "elliptic" && formula?.uses.has("t") ? ["t is 0, since the problem is steady"] : [];
      return [...(formula?.doubts ?? []), ...timeless].map(
        (doubt) => `In the formula ${show(text)} at ${spec.path(e)}, ${doubt}.`,
      );
    }),
  );
  const { graph } = specs[0];
  const turned = graph.turned.filter((e) => specs.some((spec) => spec.usesCoordinates(formulas, e)));
  if (turned.length === 0) return warnings;
  const others = turned.length > 1 ? `, and so were ${String(turned.length - 1)} more` : "";
  return [
    ...warnings,
    `The geometry of ${edgeName(graph, turned[0])} is listed backwards. It was turned round for X and Y${others}.`,
  ];
}

function meshWarning(
  warning: Extract<Wasm.ControlWarning, { warning: "mesh" }>,
  { held, steps }: DiffusionModel,
): string {
  const vertex = show(held.controlIds[warning.control]);
  const quantity = {
    objective: "the objective",
    control: `the control at vertex ${vertex}`,
    flux: `the flux at vertex ${vertex}`,
  };
  const size = warning.error < 10 ? `${warning.error.toExponential(1)} of its size` : "more than its size";
  const estimate = `The estimated error of ${quantity[warning.quantity]} is ${size}`;
  const advice =
    steps > 1 ? "Use fewer steps, smoother data or a smaller network." : "Use smoother data or a smaller network.";
  if (!warning.resolved)
    return `The default mesh cannot follow the data and the layers within its limit of size. ${estimate}, and the true error may be larger. ${advice}`;
  if (warning.atLimit)
    return `The default mesh is at its limit of size. ${estimate}, where 1e-3 was the aim. ${advice}`;
  return `${estimate}, and a finer mesh did not lower it. That value may be 0, or lost in round-off.`;
}

/** A function that is not given the position cannot vary with it. */
function mayReadPosition(field: unknown): boolean {
  return typeof field === "function" && field.length !== 1 && !/^\(\s*\)/.test(String(field));
}

export function wordDiffusion(warning: Wasm.ControlWarning, model: DiffusionModel): string | string[] {
  if (warning.warning === "mesh") return meshWarning(warning, model);
  if (warning.warning === "narrowMiss")
    return "The state bounds are missed by less than the default mesh's error, so a finer mesh may meet them. Give a mesh to decide it.";
  if (warning.warning !== "probedConstant") return [];
  const doubtful = Object.values(model.fields).filter((spec) => [...spec.rules().keys()].some(mayReadPosition));
  return doubtful.map(
    ({ name }) =>
      `The mesh "exact" takes the function for ${name} as constant on each edge, since it had one value at ` +
      `${String(warning.probes)} points there. If it is constant, let it take the edge alone.`,
  );
}
