// Sliders and fields for the numbers that people try most.
import type { EveryProblem, EveryResult, PlannedArc, Schedule } from "netpde";
import { extent } from "./common/numbers.js";
import { box, make } from "./page.js";
import type { Json } from "./common/text.js";

export type Edit = (change: (json: Json) => Json) => void;

interface Setting {
  id: string;
  name: string;
  value: number | undefined;
  /** The keys that give it a new value, or none. */
  keys: (value: number | undefined, json: Json) => Json;
  /** A slider at its `open` end leaves the key out. */
  slider?: { range: [number, number]; log?: boolean; open?: 0 | 1 };
}

const MOST_SLIDERS = 12;

const peak = (schedule: Schedule): number =>
  typeof schedule === "number" ? schedule : extent([0, ...schedule.map(({ value }) => value)])[1];

/** A schedule keeps its shape, and gets a new peak. */
function withPeak(schedule: Schedule, wanted: number): Schedule {
  if (typeof schedule === "number" || peak(schedule) === 0) return wanted;
  return schedule.map(({ until, value }) => ({
    until,
    value: Number(((value / peak(schedule)) * wanted).toPrecision(6)),
  }));
}

/** The first change writes a table's arcs into the problem. */
function capacities(arcs: readonly PlannedArc[]): Setting[] {
  return arcs.flatMap(({ id, capacity }, e): Setting[] => {
    if (capacity === undefined || arcs.length > MOST_SLIDERS) return [];
    const keys: Setting["keys"] = (value, json) => {
      const present = (json.network as { arcs?: PlannedArc[] }).arcs ?? arcs;
      return {
        network: {
          arcs: present.map((arc, i) => (i === e ? { ...arc, capacity: value && withPeak(capacity, value) } : arc)),
        },
      };
    };
    return [
      {
        id: `capacity-${String(e)}`,
        name: `Capacity of ${String(id)}`,
        value: peak(capacity),
        keys,
        slider: { range: [0, 3 * peak(capacity) || 1] },
      },
    ];
  });
}

function settingsOf(problem: EveryProblem, result?: EveryResult): Setting[] {
  const limit: Setting = {
    id: "time-limit",
    name: "Time limit in s",
    value: problem.solver?.timeLimit,
    keys: (timeLimit, json) => ({ solver: { ...(json.solver as Json | undefined), timeLimit } }),
  };
  if (problem.kind === "supply") return [...capacities(problem.network.arcs), limit];
  const controls = result && result.kind !== "supply" ? result.controls : [];
  const values = controls.flatMap((own) => ("values" in own ? extent(own.values) : own.value));
  const [least, most] = extent([
    0,
    ...[problem.lower, problem.upper].filter((bound) => typeof bound === "number"),
    ...values,
  ]);
  const [room, power] = [0.2 * (most - least) || 1, Math.round(Math.log10(problem.beta || 1))];
  const own = (id: "beta" | "lower" | "upper", name: string, slider: Setting["slider"]): Setting[] => {
    const given = problem[id];
    // One number would replace a whole series.
    return typeof given === "object" ? [] : [{ id, name, value: given, keys: (value) => ({ [id]: value }), slider }];
  };
  return [
    ...own("beta", "Cost of control β", { range: [power - 4, power + 4], log: true }),
    ...own("lower", "Least control", { range: [least - room, most + room], open: 0 }),
    ...own("upper", "Greatest control", { range: [least - room, most + room], open: 1 }),
    limit,
  ];
}

class Row {
  readonly element: HTMLElement;
  readonly #field: HTMLInputElement;
  readonly #slider: HTMLInputElement;
  /** It stays as it was first, or the slider would move under the pointer. */
  readonly #scale: Setting["slider"];

  constructor(
    public setting: Setting,
    edit: Edit,
  ) {
    const { id, name, slider: scale } = setting;
    const [min = 0, max = 1] = scale?.range ?? [];
    const write = (value: number | undefined): void => {
      edit((json) => ({ ...json, ...this.setting.keys(value, json) }));
    };
    this.#scale = scale;
    this.#field = make("input", { id: `${id}-value`, type: "number", step: "any", placeholder: "not set" });
    this.#slider = make("input", { id, type: "range", min: "0", max: "100", hidden: !scale, ariaLabel: name });
    this.#field.addEventListener("change", () => {
      write(this.#field.value === "" ? undefined : this.#field.valueAsNumber);
    });
    this.#slider.addEventListener("input", () => {
      const share = this.#slider.valueAsNumber / 100;
      const place = min + share * (max - min);
      write(share === scale?.open ? undefined : Number((scale?.log ? 10 ** place : place).toPrecision(3)));
    });
    this.element = make(
      "div",
      { className: "setting" },
      make("label", { htmlFor: this.#field.id }, name),
      this.#slider,
      this.#field,
    );
  }

  show(setting: Setting): void {
    const [{ value }, { range: [min, max] = [0, 1], log, open = 0 } = {}] = [(this.setting = setting), this.#scale];
    this.#field.value = value === undefined ? "" : String(value);
    const share = value === undefined ? open : ((log ? Math.log10(value || 1e-300) : value) - min) / (max - min);
    if (document.activeElement !== this.#slider) this.#slider.valueAsNumber = 100 * share;
  }
}

export class Settings {
  #rows: Row[] = [];

  constructor(readonly edit: Edit) {}

  /** For another source, whose sliders need other ranges. */
  clear(): void {
    this.#rows = [];
    box("settings").replaceChildren();
  }

  show(problem: EveryProblem, result?: EveryResult): void {
    const settings = settingsOf(problem, result);
    if (settings.map(({ name }) => name).join("\n") !== this.#rows.map(({ setting }) => setting.name).join("\n")) {
      this.#rows = settings.map((setting) => new Row(setting, this.edit));
      box("settings").replaceChildren(...this.#rows.map((row) => row.element));
    }
    this.#rows.forEach((row, i) => {
      row.show(settings[i]);
    });
  }
}
