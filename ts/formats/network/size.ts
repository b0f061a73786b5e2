// Counts a file's edges before anything is built from them.
import { LIMITS, checkLimit } from "../../common/limits.js";

const ROW = /\n[ \t"(]*[^\s#%,;|"/~<(]/g;
const JSON_EDGE = /"(?:target|to|LineString|MultiLineString)"/g;

/** What marks an edge, and how many such marks an edge of a usual file may have. */
const MARKS: Partial<Record<string, [RegExp, number]>> = {
  table: [ROW, 1],
  wkt: [ROW, 1],
  edgelist: [ROW, 1],
  swc: [ROW, 1],
  tntp: [ROW, 1],
  mtx: [ROW, 3],
  epanet: [ROW, 4],
  swmm: [ROW, 4],
  dimacs: [/\n[ae][ \t]/g, 1],
  graphml: [/<edge\b/g, 1],
};

/** Titles, headers and roots. */
const OTHER_ROWS = 1000;

/** No shorter file can be past the limit. */
export const SHORTEST_TOO_LARGE = 3 * LIMITS.edges;

/** Takes a file's text piece by piece, and throws once it is past the limit. */
export function edgeCounter(format: string): (piece: string) => void {
  const [mark, perEdge] = MARKS[format] ?? [JSON_EDGE, 1];
  let count = -OTHER_ROWS;
  return (piece) => {
    for (const search = new RegExp(mark); search.test(piece);) count++;
    checkLimit("file", Math.floor(count / perEdge), LIMITS.edges, "or more edges", "Export a part of the network.");
  };
}
