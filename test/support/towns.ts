// Seeded small EPANET models with rules, level controls, tanks and long patterns, and a dosing problem for each.
import { range } from "./numbers.js";
import { dice } from "./random.js";

export function randomTown(seed) {
  const { between, below, pick } = dice(seed);
  const round = (low, high) => between(low, high).toFixed(2);
  const [count, patternStep] = [3 + below(5), pick([1800, 3600, 3600, 7200])];
  const taps = range(count).map((v) => `J${v}`);
  const factors = range(pick([12, 24, 48, 96])).map((k) => (1 + 0.5 * Math.sin(k / 2) + between(-0.3, 0.3)).toFixed(2));
  const links = [
    ["H", "J0"],
    ...range(count - 1).map((v) => [`J${below(v + 1)}`, `J${v + 1}`]),
    ...range(below(3)).map((i) => [`J${i % (count - 1)}`, `J${count - 1}`]),
    [pick(taps), "T"],
  ];
  const [low, high] = [round(1.5, 3), round(4, 5.5)];
  const switching = pick([
    `[RULES]\nRULE 1\nIF TANK T LEVEL ABOVE ${high}\nTHEN PUMP U STATUS IS CLOSED\nRULE 2\nIF TANK T LEVEL BELOW ${low}\nTHEN PUMP U STATUS IS OPEN`,
    `[CONTROLS]\nLINK U CLOSED IF NODE T ABOVE ${high}\nLINK U OPEN IF NODE T BELOW ${low}`,
  ]);
  const inp = [
    ...[
      "[JUNCTIONS]",
      "H 10 0",
      ...taps.map((id) => `${id} ${round(5, 14)} ${(between(8, 18) / count).toFixed(2)} DAY`),
    ],
    ...["[RESERVOIRS]", "R 15", "[TANKS]", `T 50 3.5 0.5 6 ${round(6, 12)} 0`, "[PIPES]"],
    ...links.map(([from, to], e) => `P${e} ${from} ${to} ${round(200, 900)} ${pick([150, 150, 200])} 110`),
    ...["[PUMPS]", "U R H HEAD K", "[CURVES]", "K 30 50", "[PATTERNS]", `DAY ${factors.join(" ")}`, switching],
    ...["[MIXING]", `T ${pick(["MIXED", "MIXED", "2COMP 0.4", "FIFO", "LIFO"])}`],
    ...[
      "[REACTIONS]",
      `GLOBAL BULK -${round(0.2, 1)}`,
      `GLOBAL WALL ${pick(["0", "-0.05"])}`,
      "[TIMES]",
      "DURATION 24",
    ],
    ...[
      `PATTERN TIMESTEP ${patternStep} SEC`,
      `PATTERN START ${pick([0, 0, 2])}`,
      pick(["", "", "RULE TIMESTEP 0:02"]),
    ],
    ...["[OPTIONS]", "UNITS LPS", "QUALITY Chlorine mg/L", "[END]"],
  ].join("\n");
  const [steps, hold] = pick([
    [576, 12],
    [576, 12],
    [288, 6],
    [400, 10],
  ]);
  const kind = () => pick(["flux", "flux", "paced", "setpoint"]);
  return {
    ...{ kind: "transport", graph: { inp }, horizon: 172_800, steps, hold, initial: 0.6, lower: 0, price: 1, beta: 0 },
    controls: [pick(["H", "H", "R"]), "T"].map((vertex) => ({ vertex, kind: kind() })),
    stateBounds: [{ vertices: taps, lower: 0.2, upper: 4, from: 43_200 }],
  };
}
