// Each tank model, reaction order and source type, and the water's age, against EPANET on Net1 and Net3 over three days.
import { readFileSync } from "node:fs";
import { simulate } from "netpde";
import { describe, expect, test } from "vitest";
import { adding, byEpanet, distance, libraryModel } from "../support/water.js";

const DAYS = { kind: "transport", horizon: 3 * 86_400, steps: 864 };

const NETS = [
  { name: "Net1", tanks: ["2"], reservoirs: ["9"], junction: "12", chemical: "" },
  {
    ...{ name: "Net3", tanks: ["1", "2", "3"], reservoirs: ["River", "Lake"], junction: "123" },
    chemical:
      "[QUALITY]\n1 999 0.5\nRiver 1\nLake 1\n[REACTIONS]\nGLOBAL BULK -0.5\nGLOBAL WALL -0.3\n[OPTIONS]\nQUALITY Chlorine mg/L",
  },
];

describe.each(NETS)("$name", ({ name, tanks, reservoirs, junction, chemical }) => {
  const model = async (lines) =>
    adding(readFileSync(await libraryModel(`${name}.inp`), "latin1"), `${chemical}\n${lines}`);
  const each = (ids, words) => ids.map((id) => `${id} ${words}`).join("\n");
  const mixings = ["2COMP 0.3", "FIFO", "LIFO"].map((mixing) => [mixing, `[MIXING]\n${each(tanks, mixing)}`]);
  const sources = { CONCEN: 1.3, MASS: 2000, SETPOINT: 1.2, FLOWPACED: 0.4 };
  const places = { junction: [junction], tanks, reservoirs };

  test.each([
    ...mixings,
    ...[0, 1.5, 2].map((order) => [`order ${order}`, `[REACTIONS]\nORDER BULK ${order}\nORDER TANK ${order}`]),
    // Where a concentration reaches 0, EPANET gets NaN for this order.
    ["order 0.5", "[REACTIONS]\nORDER BULK 0.5\nORDER TANK 0.5\nGLOBAL BULK -0.1"],
    ["a wall of order 0", "[REACTIONS]\nORDER WALL 0\nGLOBAL WALL -5"],
    ["a limit to decay", "[REACTIONS]\nLIMITING POTENTIAL 0.4"],
    ["limited growth", "[REACTIONS]\nGLOBAL BULK 0.8\nGLOBAL WALL 0\nLIMITING POTENTIAL 2"],
    ["a second order with a limit", "[REACTIONS]\nORDER BULK 2\nORDER TANK 2\nLIMITING POTENTIAL 0.3"],
    ["Michaelis–Menten kinetics", "[REACTIONS]\nORDER BULK -1\nORDER TANK -1\nLIMITING POTENTIAL 3"],
    ["a second order in FIFO tanks", `[REACTIONS]\nORDER TANK 2\n[MIXING]\n${each(tanks, "FIFO")}`],
    ...Object.entries(sources).flatMap(([type, strength]) =>
      Object.entries(places)
        // EPANET's set-point alternates at a reservoir, and its CONCEN does nothing at these junctions.
        .filter(([place]) => !["SETPOINT reservoirs", "CONCEN junction"].includes(`${type} ${place}`))
        .map(([place, ids]) => [
          `${type} at the ${place}`,
          `[SOURCES]\n${each(ids, `${type} ${place === "tanks" && type === "MASS" ? 500 : strength}`)}`,
        ]),
    ),
  ])("with %s is within 0.003 mg/L", async (what, lines) => {
    const inp = await model(lines);
    const simulation = await simulate({ ...DAYS, graph: { inp } });
    const { gap } = distance(simulation, await byEpanet(inp, DAYS));
    console.log(name, what, gap.toExponential(1));
    expect(gap).toBeLessThan(0.003);
    expect(distance(simulation, await byEpanet(await model(""), DAYS)).gap).toBeGreaterThan(2 * gap);
  });

  test.each([["complete mixing", ""], ...mixings])("has its age within 0.15 h, with %s", async (what, lines) => {
    const inp = await model(`${lines}\n[OPTIONS]\nQUALITY AGE`);
    const { gap, level } = distance(
      await simulate({ ...DAYS, graph: { inp }, substance: "age" }),
      await byEpanet(inp, DAYS),
    );
    console.log(name, "age", what, gap.toExponential(1));
    expect(gap).toBeLessThan(0.15);
    expect(level).toBeGreaterThan(5);
  });
});
