// A table whose rows each have one id and some numbers.
import { show } from "../../common/errors.js";
import { type Warnings, badFile } from "../../common/file-errors.js";
import { findRole, listed, plainName } from "./names.js";
import { NumberReader } from "./numbers.js";
import type { TableOptions } from "./options.js";
import { type Header, eachRow, findRow, plainId, withoutNames } from "./table.js";

interface Layout<Role extends string> {
  /** The plain names under which each column is known, the most telling first. */
  names: Record<Role, string[]>;
  id: NoInfer<Role>;
  optional?: NoInfer<Role>[];
}

interface TableRecord<Role extends string> {
  line: number;
  id: string;
  text(role: Role): string;
  number(role: Role): number;
}

function headerOf<Role extends string>(
  text: string,
  { names, optional = [] }: Layout<Role>,
  options: TableOptions<Role>,
): Header {
  const needed = (Object.keys(names) as Role[]).filter((role) => !optional.includes(role));
  const missing = (cells: string[]): Role[] =>
    needed.filter((role) => {
      const chosen = options.columns?.[role];
      if (typeof chosen === "number") return chosen > cells.length;
      return !cells.some((cell) =>
        (chosen === undefined ? names[role] : [plainName(chosen)]).includes(plainName(cell)),
      );
    });
  const header = findRow(text, options.delimiter, (cells) => missing(cells).length === 0);
  if (header)
    return needed.every((role) => typeof options.columns?.[role] === "number") ? withoutNames(header) : header;
  const first = findRow(text, options.delimiter, (cells) => missing(cells).length < needed.length && cells.length > 1);
  const role = missing(first?.names ?? [])[0];
  const found = first ? `the header has ${listed(first.names)}` : `no row has the names ${listed(needed)}`;
  throw badFile(`No column holds the ${role}: ${found}. Call one "${role}", or set columns.${role}.`, first?.line);
}

export function readRecords<Role extends string, Item>(
  text: string,
  layout: Layout<Role>,
  options: TableOptions<NoInfer<Role>>,
  warnings: Warnings,
  read: (record: TableRecord<Role>) => Item,
): Item[] {
  const [header, roles] = [headerOf(text, layout, options), Object.keys(layout.names) as Role[]];
  const find = (role: Role): number => {
    const chosen = options.columns?.[role];
    if (chosen !== undefined) return findRole(header.names, role, chosen, warnings);
    const matches = layout.names[role].flatMap((known) =>
      [...header.names.keys()].filter((i) => plainName(header.names[i]) === known),
    );
    const [first, second] = matches.map((i) => header.names[i]);
    if (matches.length > 1 && plainName(first) === plainName(second))
      throw badFile(`Both ${show(first)} and ${show(second)} may be the ${role}. Rename one, or set columns.${role}.`);
    if (matches.length > 1)
      warnings.add(
        `The ${role} was taken from ${show(first)}, not ${show(second)}. To change that, set columns.${role}`,
      );
    return matches.at(0) ?? -1;
  };
  const columns = Object.fromEntries(roles.map((role) => [role, find(role)]));
  const [numbers, items] = [new NumberReader(options.decimal), [] as Item[]];
  eachRow(text, header, undefined, (cell, line) => {
    for (const role of roles) if (role !== layout.id) numbers.observe(cell(columns[role]), line);
    return numbers.settled;
  });
  numbers.settle(warnings, header.delimiter === ";");
  eachRow(text, header, warnings, (cell, line) => {
    const id = plainId(cell(columns[layout.id]), line, warnings);
    if (id === "")
      throw badFile(`the ${layout.id} is missing. Fill it in, or remove the row if it is a note or a total.`, line);
    items.push(
      read({
        line,
        id,
        text: (role) => cell(columns[role]),
        number: (role) => numbers.read(cell(columns[role]), role, line),
      }),
    );
  });
  return items;
}
