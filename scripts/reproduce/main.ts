// Usage: npm run reproduce -- MINNESOTA.mtx FACEBOOK.txt
import { writeFileSync } from "node:fs";
import { readGraph } from "netpde/node";
import { hardware, inTurn } from "../measure.js";
import { buildNative } from "../native.js";
import { gradients, optima, runTimes } from "./kirchner.js";
import { conditionNumbers, preconditionedSpectra } from "./spectra.js";
import { discretisationErrors, iterationCounts, parabolic, publicGraphs, randomGraphs } from "./stoll-winkler.js";

const files = process.argv.slice(2);
if (files.length !== 2) throw new Error("Give the Minnesota road network and the Facebook graph, as two files.");
const [minnesota, facebook] = await inTurn(files, async (file) => (await readGraph(file)).graph);
const graphs = { minnesota, facebook };
buildNative();

const opening = `# The papers, reproduced

\`npm run reproduce -- minnesota.mtx facebook_combined.txt\` writes this page. The two graphs are Gleich/minnesota from the
SuiteSparse Matrix Collection and ego-Facebook from SNAP. Times are single runs in WebAssembly on ${hardware()}.

**The papers' figures are in square brackets.** Their times come from other machines.

## Stoll and Winkler

M. Stoll and M. Winkler, *Optimal Dirichlet control of partial differential equations on networks*, ETNA, 2021.

- The paper's control vertices are random, so figures agree in size and rate, not digit for digit.
- All runs take the data of its section 6.2: reaction 1, source 0.5 and target 1.
- The paper stops at a relative residual of 1e-8. We stop when the [controls are right](methods.md#the-saddle-point-solvers)
  to 1e-7, and start from a state and an adjoint that fit the first controls. Counts differ for both reasons.`;

const secondPaper = `## Kirchner, Herty, Göttlich and Klar

C. Kirchner, M. Herty, S. Göttlich and A. Klar, *Optimal control for continuous supply network models*, 2006.

The networks \`seven-arcs\` and \`twelve-arcs\` in \`test/cases\` are reconstructions of its Figures 2 and 7 from its text.`;

const parts = [
  ...[() => opening, conditionNumbers, preconditionedSpectra, iterationCounts, discretisationErrors],
  ...[
    () => publicGraphs(graphs),
    randomGraphs,
    () => parabolic(graphs),
    () => secondPaper,
    gradients,
    optima,
    runTimes,
  ],
];
const page = await inTurn(parts, async (part) => {
  const text = await part();
  console.log(`${text}\n`);
  return text;
});
writeFileSync("docs/reproduction.md", `${page.join("\n\n")}\n`);
