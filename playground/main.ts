// Files become the problem's text, and that text is all that is solved.
import { wrap } from "comlink";
import type { EveryResult } from "netpde";
import type { ParsedProblem } from "netpde/formats";
import { report } from "netpde/plot";
import { EXAMPLES } from "./examples.js";
import { limitsOf } from "./limits.js";
import { NetworkView } from "./network-view.js";
import type { NamedFile } from "./offers/offer.js";
import { showDetails, showFailure, showSolving, showVerdict, showWarnings } from "./outcome.js";
import { box, download, element, input, latestOnly, make } from "./page.js";
import type { Reader } from "./reader.js";
import { type Edit, Settings } from "./settings.js";
import { Solver } from "./solver.js";
import { formatted, jsonOf, slidTo } from "./common/text.js";

/** In ms: the pause in typing that starts a solve, the pause in dragging that draws the charts, and how long a change waits for the solve before it. */
const WAIT = { typing: 400, charts: 120, solve: 700 };

const reader = wrap<Reader>(new Worker(new URL("./reader.ts", import.meta.url), { type: "module" }));
const [editor, example, offer] = [
  element("problem", HTMLTextAreaElement),
  element("example", HTMLSelectElement),
  element("offer", HTMLSelectElement),
];
const solver = new Solver();
/** The text that was read last, with the present files. */
let read: (ParsedProblem<"any"> & { text: string }) | undefined;
const timers = new Map<keyof typeof WAIT, number>();
let [result, aboutFile, isOpening]: [EveryResult | undefined, string[], boolean] = [undefined, [], false];

function after(wait: keyof typeof WAIT, action?: () => void): void {
  clearTimeout(timers.get(wait));
  if (action) timers.set(wait, window.setTimeout(action, WAIT[wait]));
}

function fail(error: unknown): void {
  showFailure(error instanceof Error ? error.message : String(error));
}

function drawDetails(): void {
  after("charts", () => {
    if (result) showDetails(result, view.selectedId);
  });
}

const solveLatest = latestOnly(async (hasNewerText) => {
  const [began, isOutdated] = [performance.now(), () => hasNewerText() || isOpening];
  let warnings = aboutFile;
  try {
    showSolving();
    const text = editor.value;
    const changes = read && slidTo(read.text, text);
    if (!read || !changes) read = { text, ...(await reader.read(text)) };
    const [base, problem] = [read.problem, { ...read.problem, ...changes }];
    showWarnings((warnings = [...warnings, ...read.warnings]));
    box("limits").replaceChildren(...limitsOf(problem).map((limit) => make("li", {}, limit)));
    const solved = await solver.solve(base, changes).catch((error: unknown) => {
      if (!isOutdated()) settings.show(problem);
      throw error;
    });
    if (isOpening) return;
    solved.warnings.unshift(...warnings);
    await view.show((result = solved));
    if (isOutdated()) return;
    settings.show(problem, solved);
    showWarnings(solved.warnings);
    showVerdict(solved, performance.now() - began);
    drawDetails();
  } catch (error) {
    if (isOutdated()) return;
    showWarnings(warnings);
    fail(error);
  } finally {
    after("solve");
  }
});

function update(): void {
  after("typing");
  if (document.body.dataset.state === "solving" && !isOpening)
    after("solve", () => {
      solver.stop();
    });
  isOpening = false;
  solveLatest();
}

const edit: Edit = (change) => {
  try {
    const json = jsonOf(editor.value);
    if (json) editor.value = formatted(change(json));
    update();
  } catch (error) {
    fail(error);
  }
};
const settings = new Settings(edit);
const view = new NetworkView((graph) => reader.layout(graph), edit, drawDetails);

/** Replaces the problem by the text that `find` gives, if it gives any. */
async function replace(find: () => Promise<{ text?: string; madeUp?: string }>): Promise<void> {
  if (document.body.dataset.state === "solving") solver.stop();
  isOpening = true;
  showSolving();
  showWarnings([]);
  try {
    const { text, madeUp } = await find();
    read = undefined;
    if (text !== undefined) {
      [editor.value, editor.scrollTop, box("made-up").hidden] = [text, 0, madeUp === undefined];
      box("made-up").textContent =
        `The file has only a network. For a start, the page made up ${madeUp ?? ""}. Put your own values into the problem below.`;
      box("limits").replaceChildren();
      settings.clear();
      view.clear();
    }
    update();
  } catch (error) {
    isOpening = false;
    fail(error);
  }
}

function open(files: () => NamedFile[] | Promise<NamedFile[]>, present = ""): void {
  void replace(async () => {
    const { text, offers, warnings } = await reader.open(await files(), present);
    aboutFile = warnings;
    offer.replaceChildren(...(offers ?? []).map((name) => new Option(name)));
    box("offer-row").hidden = !offers;
    return offers ? reader.start(0) : { text };
  });
}

function openFiles(list: FileList | null | undefined): void {
  const chosen = Array.from(list ?? []);
  if (chosen.length === 0) return;
  const present = example.value === "" ? editor.value : "";
  example.value = input("file").value = "";
  open(
    () => Promise.all(chosen.map(async (file) => ({ name: file.name, contents: await file.arrayBuffer() }))),
    present,
  );
}

function openExample(): void {
  open(() => EXAMPLES.get(example.value) ?? []);
}

const ACTIONS: Record<string, () => unknown> = {
  stop() {
    solver.stop();
  },
  async "save-problem"() {
    download("problem.json", [formatted((await reader.read(editor.value)).problem), "\n"], "application/json");
  },
  "save-result"() {
    download("result.json", [JSON.stringify(result), "\n"], "application/json");
  },
  "save-report"() {
    if (result) download("report.html", [report(result)], "text/html");
  },
};
for (const [id, action] of Object.entries(ACTIONS))
  box(id).addEventListener("click", () => void Promise.resolve().then(action).catch(fail));

example.append(
  ...[...EXAMPLES.keys()].map((name) => new Option(name)),
  Object.assign(new Option("Your files", ""), { hidden: true }),
);
example.addEventListener("change", openExample);
offer.addEventListener("change", () => void replace(() => reader.start(offer.selectedIndex)));
editor.addEventListener("input", () => {
  after("typing", update);
});
input("file").addEventListener("change", () => {
  openFiles(input("file").files);
});
addEventListener("dragover", (event) => {
  event.preventDefault();
});
addEventListener("drop", (event) => {
  event.preventDefault();
  openFiles(event.dataTransfer?.files);
});
addEventListener("resize", drawDetails);
openExample();
