// Seeded diffusion problems in wild units, described so that reference/limit.py can solve them too.
import { range } from "./numbers.js";
import { dice } from "./random.js";

const FIELDS = ["diffusion", "reaction", "source", "target", "initial"];

/** Units, coefficients, contrasts between edges and offsets each range over twelve decades. */
export function wildDescription(seed) {
  const { between, below, pick } = dice(seed);
  const decades = (low, high) => 10 ** between(low, high);
  const overTime = seed % 3 === 2;
  const [metre, conductivity, signal] = [decades(-6, 6), decades(-6, 6), decades(-6, 6)];
  const [lengthContrast, contrast] = [pick([0.3, 0.3, 2, 6]), pick([0.3, 2, 6])];
  const second = metre ** 2 / conductivity;
  const horizon = second * decades(-8, 4);
  const offset = pick([0, 0, signal * decades(-2, 10)]);
  const typicalReaction = pick([0, 1, 1]) * (decades(-4, 8) / second);

  const shape = (height, speed) => {
    const [start, width] = [between(0.05, 0.7), decades(-2.7, -0.6)];
    return pick([
      { kind: "bump", height, centre: between(0.05, 0.95), width },
      { kind: "step", height, start, end: start + width },
      { kind: "wave", height, turns: pick([between(0.1, 3), 1 + below(32)]), speed },
      { kind: "list", samples: range(2 + below(6)).map(() => height * between(0, 1)) },
    ]);
  };
  const datum = (base, size) => ({
    base: base + size * between(-1, 1),
    parts: below(2) ? [shape(size * between(0.5, 3), overTime ? pick([0, 3 / horizon]) : 0)] : [],
  });
  const coefficient = (base) => {
    const part = shape(base * decades(-1, pick([1, 6])), 0);
    const tame = part.kind === "wave" ? { ...part, height: base * between(0.1, 0.99) } : part;
    return { base, parts: base > 0 && below(4) === 0 ? [tame] : [] };
  };
  const none = { base: 0, parts: [] };

  const vertices = 2 + below(4);
  const edges = range(vertices - 1 + below(2)).map((e) => {
    const length = metre * decades(-lengthContrast, lengthContrast);
    const diffusion = coefficient(conductivity * decades(-contrast, contrast));
    const varying = coefficient(typicalReaction * decades(-contrast / 2, contrast / 2));
    const reaction = offset === 0 ? varying : { ...varying, parts: [] };
    const drive = signal * (diffusion.base / length ** 2 + reaction.base + (overTime ? 1 / horizon : 0));
    const source = below(2) ? datum(offset * reaction.base, drive) : { ...none, base: offset * reaction.base };
    const ends = { from: e < vertices - 1 ? e + 1 : below(vertices), to: below(Math.min(e + 1, vertices)) };
    const initial = overTime ? pick([datum(offset, signal), { ...none, base: offset }]) : none;
    return { ...ends, length, diffusion, reaction, source, target: datum(offset, signal), initial };
  });
  const controls = range(1 + below(Math.min(vertices, 3)));
  return {
    vertices,
    edges,
    controls,
    fixed: controls.length < vertices && below(2) ? { [vertices - 1]: offset + signal * between(-1, 1) } : {},
    beta: (metre * decades(-9, 1)) / (1 + (offset / signal) ** 2),
    ...(below(4) === 0 && { lower: offset - 0.3 * signal, upper: offset + 0.4 * signal }),
    ...(overTime && { horizon, steps: 1 + below(4) }),
    /** How bumps, jumps and waves are given. */
    form: pick(["formula", "formula", "function"]),
  };
}

function fieldOf({ base, parts: [part] }, form) {
  if (!part) return base;
  const { kind, height, centre, width, start, end, turns, speed, samples } = part;
  if (kind === "list") return samples.map((sample) => base + sample);
  if (form === "formula") {
    const phase = `2*pi*${turns}*x/L${speed ? ` + ${speed}*t` : ""} + 1`;
    const shapes = {
      bump: `exp(-((x/L - ${centre})/${width})^2)`,
      step: `(${start} < x/L < ${end})`,
      wave: `sin(${phase})`,
    };
    return `${base} + ${height}*${shapes[kind]}`;
  }
  const shape = {
    bump: (s) => Math.exp(-(((s - centre) / width) ** 2)),
    step: (s) => Number(start < s && s < end),
    wave: (s, t) => Math.sin(2 * Math.PI * turns * s + speed * t + 1),
  }[kind];
  return (edge, x, t) => base + height * shape(x / edge.length, t);
}

export function wildProblem({ vertices: _, edges, form, ...rest }) {
  const names = FIELDS.filter((name) => rest.horizon || name !== "initial");
  const edgeOf = ({ from, to, length, ...fields }) => ({
    ...{ from, to, length },
    ...Object.fromEntries(names.map((name) => [name, fieldOf(fields[name], form)])),
  });
  return { kind: rest.horizon ? "parabolic" : "elliptic", graph: { edges: edges.map(edgeOf) }, ...rest };
}

/** The error of the objective, and of each control's values and fluxes, each relative to its own size. */
export function errorsOf(result, { objective, values, fluxes, noise }) {
  const largest = (list) => Math.max(...list.map(Math.abs));
  const error = (actual, expected, slack = 0) => {
    const gap = largest(expected.map((value, k) => value - actual[k]));
    return gap <= slack ? 0 : gap / largest(expected);
  };
  return {
    objective: error([result.objective], [objective]),
    ...Object.fromEntries(
      result.controls.flatMap((control, c) => [
        [`control ${c}`, error(control.values ?? [control.value], values[c])],
        [`flux ${c}`, error([control.flux].flat(), fluxes[c], noise[c])],
      ]),
    ),
  };
}
