// Columns and attributes that say whether a link is in service.
import { show } from "../../common/errors.js";
import type { Warnings } from "../../common/file-errors.js";
import { findRole, isNamed, plainName } from "./names.js";
import type { Column } from "./options.js";

const words = (list: string): string[] => list.split(" ");

const SAYS_OPEN = words(
  "inservice status initialstatus initstatus linkstatus pipestatus brstatus lifecyclestatus enabled active isactive operational open opened isopen",
);
const SAYS_CLOSED = words("closed isclosed outofservice disabled inactive removed");

/** Spreadsheets write truth values in their own language. */
const YES = words("true t yes y 1 wahr vrai verdadero vero waar ja oui");
const NO = words("false f no n 0 falsch faux falso onwaar nein non");
const OPEN = words("open opened on active enabled inservice operational existing cv");
const CLOSED = words(
  "closed shut off inactive disabled outofservice notinservice abandoned removed retired decommissioned",
);

export interface Service {
  /** The positions of the names that say something about it. */
  columns: number[];
  /** The name that marks a link as closed, if one does. `cell` gets a position in the names. */
  closedBy(cell: (column: number) => unknown, where?: number | string): string | undefined;
}

export function findService(names: readonly string[], chosen: Column | undefined, warnings: Warnings): Service {
  const isAmong = (name: string, known: string[]): boolean => known.some((one) => isNamed(name, one));
  const columns =
    chosen === undefined
      ? [...names.keys()].filter((i) => isAmong(names[i], [...SAYS_OPEN, ...SAYS_CLOSED]))
      : [findRole(names, "status", chosen, warnings)];
  const closing = new Map(columns.map((i) => [i, isAmong(names[i], SAYS_CLOSED) ? YES : NO]));
  const closedBy: Service["closedBy"] = (cell, where) => {
    const found = columns.find((i) => {
      const value = cell(i) ?? "";
      const word = plainName((typeof value === "string" ? value : show(value)).replace(/[.,]0+$/, ""));
      if (word !== "" && ![YES, NO, OPEN, CLOSED].some((known) => known.includes(word))) {
        const place = typeof where === "number" ? `line ${String(where)}` : where;
        const message = `A link whose ${show(names[i])} is neither open nor closed was kept`;
        warnings.add(message, `${show(value)}${place === undefined ? "" : ` in ${place}`}`);
      }
      return CLOSED.includes(word) || closing.get(i)?.includes(word);
    });
    return found === undefined ? undefined : show(names[found]);
  };
  return { columns, closedBy };
}
