import * as z from "../../problem/zod.js";
import {
  type ShapeOf,
  count,
  expecting,
  flag,
  nonNegative,
  number,
  object,
  oneOf,
  positive,
  text,
} from "../../problem/schema-parts.js";

const FORMATS = [
  "table",
  "edgelist",
  "adjacency",
  "wkt",
  "mtx",
  "geojson",
  "topojson",
  "graphml",
  "nodelink",
  "cytoscape",
  "swc",
  "epanet",
  "swmm",
  "tntp",
  "dimacs",
] as const;
/** The formats of network files. */
export type Format = (typeof FORMATS)[number];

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
  "storage",
  "weight",
  "source",
  "target",
  "initial",
  "fromX",
  "fromY",
  "toX",
  "toY",
  "fromZ",
  "toZ",
  "status",
  "geometry",
] as const;
/** How to read a table. */
export interface TableOptions<Role extends string> {
  /** Such as `"windows-1251"`. By default it is found from the file's bytes. */
  encoding?: string;
  /** The character between cells. By default it is found from the file. */
  delimiter?: string;
  /** The decimal mark. By default it is found from the file. */
  decimal?: "." | ",";
  /** Which column or attribute holds what. By default they are recognised by their names. */
  columns?: Partial<Record<Role, Column>>;
}

/** The constants of a passive cell. */
export interface Cable {
  /** The axial resistivity, in Ω·cm. */
  Ra: number;
  /** The membrane's specific resistance, in Ω·cm². */
  Rm: number;
  /** The membrane's specific capacitance, in µF/cm². */
  Cm: number;
  /** The resting potential, in mV. Default −70. */
  rest?: number;
}

/** How to read a network file. */
export interface GraphOptions extends TableOptions<(typeof EDGE_COLUMNS)[number]> {
  /** The file's format. By default it is found from the contents. */
  format?: Format;
  /**
   * Replaces the file's lengths by 1, by the distance between coordinates, or by the third column's values. By default
   * the file's own count.
   */
  lengths?: "unit" | "coordinates" | "values";
  /** Whether coordinates are longitude and latitude. By default the file or their range decides. */
  geographic?: boolean;
  /**
   * For lines on a map: joins ends to points and lines this close, in metres for longitude and latitude and otherwise
   * in the file's unit. Default 0.
   */
  snap?: number;
  /** For lines on a map: also joins them where they share a point, or where one ends on another. Default `false`. */
  joinInterior?: boolean;
  /** Makes one edge of two that run in opposite directions with the same length. Default `false`. */
  mergeReverse?: boolean;
  /** Keeps only the component with the most vertices. Default `false`. */
  largestComponent?: boolean;
  /**
   * `false` ignores z. `true` keeps line ends apart at any difference in z, however small. By default, ends whose
   * heights differ by less than 1% of a usual line's length meet.
   */
  heights?: boolean;
  /** Keeps the links that the file marks as closed or out of service. Default `false`. */
  keepClosed?: boolean;
  /**
   * For SWC: makes a passive cell from the radii. Time is then in ms, the state in mV and a flux in nA. By default the
   * radii are not used.
   */
  cable?: Cable;
}

export const columnSchema = z.optional(z.union([text, count], expecting("a column's name, or its position from 1")));

export function tableShape<Role extends string>(roles: readonly Role[]): ShapeOf<TableOptions<Role>> {
  return {
    encoding: z.optional(text),
    delimiter: z.optional(text.check(z.length(1, expecting("one character")))),
    decimal: z.optional(oneOf(".", ",")),
    columns: z.optional(object(Object.fromEntries(roles.map((role) => [role, columnSchema])))) as ShapeOf<
      TableOptions<Role>
    >["columns"],
  };
}

export const graphOptionsShape = {
  ...tableShape(EDGE_COLUMNS),
  format: z.optional(oneOf(...FORMATS)),
  lengths: z.optional(oneOf("unit", "coordinates", "values")),
  geographic: z.optional(flag),
  snap: z.optional(nonNegative),
  joinInterior: z.optional(flag),
  mergeReverse: z.optional(flag),
  largestComponent: z.optional(flag),
  heights: z.optional(flag),
  keepClosed: z.optional(flag),
  cable: z.optional(
    object({ Ra: positive, Rm: positive, Cm: positive, rest: z.optional(number) } satisfies ShapeOf<Cable>),
  ),
} satisfies ShapeOf<GraphOptions>;

export const pathSchema = text.check(z.minLength(1, expecting("a path, relative to the problem file")));

export const READING_COLUMNS = ["time", "vertex", "target", "weight"] as const;
