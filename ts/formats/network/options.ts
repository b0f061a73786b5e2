import * as z from "zod/mini";
import {
  count,
  expecting,
  flag,
  nonNegative,
  object,
  oneOf,
  optional,
  type ShapeOf,
  text,
} from "../../problem/schema-parts.js";

export type Format = "table" | "edgelist" | "mtx" | "geojson" | "graphml" | "nodelink" | "swc" | "epanet";

/** The contents of a file. Bytes are decoded by their byte-order mark, or as `encoding` says. */
export type FileContents = string | Uint8Array | ArrayBuffer;

/** A column's or an attribute's name, or its position from 1 in a table without a header. */
export type Column = string | number;

export const EDGE_COLUMNS = [
  "from",
  "to",
  "id",
  "length",
  "diffusion",
  "reaction",
  "source",
  "target",
  "initial",
  "fromX",
  "fromY",
  "toX",
  "toY",
] as const;
export const ARC_COLUMNS = ["from", "to", "id", "length", "capacity", "velocity", "buffer", "maintenance"] as const;

export interface TableOptions<Role extends string> {
  /** Such as `"windows-1251"`. */
  encoding?: string;
  delimiter?: string;
  decimal?: "." | ",";
  /** Which column or attribute holds what, where the names are not recognised. */
  columns?: Partial<Record<Role, Column>>;
}

export type ArcOptions = TableOptions<(typeof ARC_COLUMNS)[number]>;

export interface GraphOptions extends TableOptions<(typeof EDGE_COLUMNS)[number]> {
  /** Found from the contents by default. */
  format?: Format;
  /** Replaces the file's lengths by 1, by the distance between coordinates, or by the third column's values. */
  lengths?: "unit" | "coordinates" | "values";
  /** Whether coordinates are longitude and latitude. */
  geographic?: boolean;
  /** GeoJSON: joins points this close, in metres for longitude and latitude and otherwise in the file's unit. */
  snap?: number;
  /** GeoJSON: also joins lines where they share a point other than their ends. */
  joinInterior?: boolean;
  /** Makes one edge of two that run in opposite directions with the same length. */
  mergeReverse?: boolean;
  largestComponent?: boolean;
}

function tableShape<Role extends string>(roles: readonly Role[]): ShapeOf<TableOptions<Role>> {
  const column = z.optional(z.union([text, count], expecting("a column's name, or its position from 1")));
  return {
    encoding: optional('Such as "windows-1251".', text),
    delimiter: z.optional(text.check(z.length(1, expecting("one character")))),
    decimal: z.optional(oneOf(".", ",")),
    columns: optional(
      "Which column or attribute holds what.",
      object(Object.fromEntries(roles.map((role) => [role, column]))),
    ) as ShapeOf<TableOptions<Role>>["columns"],
  };
}

export const arcOptionsShape = tableShape(ARC_COLUMNS);

export const graphOptionsShape = {
  ...tableShape(EDGE_COLUMNS),
  format: z.optional(oneOf("table", "edgelist", "mtx", "geojson", "graphml", "nodelink", "swc", "epanet")),
  lengths: optional("Replaces the file's lengths.", oneOf("unit", "coordinates", "values")),
  geographic: optional("Whether coordinates are longitude and latitude.", flag),
  snap: optional("GeoJSON: joins points this close.", nonNegative),
  joinInterior: optional("GeoJSON: joins lines at shared interior points.", flag),
  mergeReverse: optional("Merges edges that are listed once for each direction.", flag),
  largestComponent: optional("Keeps only the largest component.", flag),
} satisfies ShapeOf<GraphOptions>;

const file = text.check(z.minLength(1, expecting("a path, relative to the problem file")));

/** `graph` and `network` as a problem file may give them. */
export const graphFileSchema = object({
  file,
  coordinates: optional("A Matrix Market array with a row for each vertex.", file),
  ...graphOptionsShape,
});
export const networkFileSchema = object({ file, ...arcOptionsShape });
