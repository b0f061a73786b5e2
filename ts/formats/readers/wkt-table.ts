// A table with a line in well-known text in each row.
import { badFile } from "../../common/file-errors.js";
import type { Feature } from "../lines/feature.js";
import { addLines } from "../lines/network.js";
import type { Draft } from "../network/draft.js";
import { findEnds, findRole, isNamed } from "../text/names.js";
import type { GraphOptions } from "../text/options.js";
import { type Header, eachRow, findRow, withoutNames } from "../text/table.js";
import { isWkb, isWkt, parseWkt } from "../text/wkt.js";
import { addGeometry } from "./geojson.js";

const USUAL = ["wkt", "geometry", "geom", "thegeom", "wktgeom", "geomwkt", "wkbgeometry", "stastext", "shape"];

/** The header above the first row that holds a geometry, with that cell's position. */
export function findWktHeader(
  text: string,
  { delimiter, columns }: GraphOptions,
): (Header & { at: number }) | undefined {
  const isGeometry = (cell: string): boolean => (isWkt(cell) && /\(|EMPTY/i.test(cell)) || isWkb(cell);
  // Under a wrong delimiter, a cell holds more than the geometry, or only a part of it.
  const isWhole = (cell: string): boolean => isGeometry(cell) && !/\(.*[^)]$/s.test(cell);
  const row =
    findRow(text, delimiter, (cells) => cells.some(isWhole)) ??
    findRow(text, delimiter, (cells) => cells.some(isGeometry));
  if (!row) return undefined;
  const at = row.names.findIndex(isGeometry);
  const isChosen = (name: string): boolean => name === columns?.geometry || USUAL.some((usual) => isNamed(name, usual));
  const header =
    findRow(text, row.delimiter, (cells, line) => line < row.line && cells.some(isChosen)) ??
    findRow(
      text,
      row.delimiter,
      (cells, line) => line === row.line - 1 && cells.length === row.names.length && cells[at] !== "",
    );
  return { ...(header ?? withoutNames(row)), at };
}

export function readWktTable(text: string, draft: Draft): void {
  const { options, warnings } = draft;
  const header = findWktHeader(text, options);
  if (!header) throw badFile("No column holds well-known text such as LINESTRING (0 0, 3 4).");
  const { names } = header;
  const chosen = options.columns?.geometry;
  const at = chosen === undefined ? header.at : findRole(names, "geometry", chosen, warnings);
  const idAt = findRole(names, "id", options.columns?.id, warnings);
  const [features, systems] = [[] as Feature[], new Set<string>()];
  eachRow(text, header, warnings, (cell, line) => {
    const attributes = Object.fromEntries(names.map((name, i) => [name, i === at ? "" : cell(i)]));
    const feature: Feature = { id: cell(idAt) || undefined, attributes, name: `line ${String(line)}`, line, lines: [] };
    const { geometry, crs } = parseWkt(cell(at), line);
    if (crs !== undefined && systems.add(crs).size > 1)
      throw badFile("this geometry has another coordinate system than those above. Reproject them to one.", line);
    addGeometry(geometry, feature, draft);
    features.push(feature);
  });
  addLines(
    features,
    { crs: [...systems].at(0), degreesByDefault: false, hasEnds: findEnds(names, options.columns) !== undefined },
    draft,
  );
}
