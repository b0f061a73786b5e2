// Well-known text, as GDAL, PostGIS, Shapely and OSMnx write it.
import { wktToGeoJSON } from "betterknown";
import { messageOf, show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";

export const isWkt = (cell: string): boolean => /^(SRID=\d+;)?\s*(MULTI)?(LINESTRING|POINT)/i.test(cell);

/** PostGIS prints geometry as hexadecimal bytes unless it is asked for text. */
export const isWkb = (cell: string): boolean => /^0[01][\da-f]{40,}$/i.test(cell);

/** A GeoJSON geometry, which is null for an empty cell, and the coordinate system if the text names one. */
export function parseWkt(cell: string, line?: number): { geometry: unknown; crs?: string } {
  if (isWkb(cell)) throw badFile("the geometry is well-known binary. Export it as text, with ST_AsEWKT.", line);
  const [prefix = "", srid] = (/^SRID=(\d+);/i.exec(cell) ?? []) as (string | undefined)[];
  // PostGIS leaves out the Z where points have three numbers.
  const text = cell
    .slice(prefix.length)
    .replace(/^(\s*\w*(?:STRING|POINT))\s*(?=[(\s]+(?:[^\s,()]+\s+){2}[^\s,()])/i, "$1 Z ");
  try {
    const geometry = text.trim() === "" ? null : wktToGeoJSON(text.trim());
    return { geometry, ...(Number(srid) > 0 && { crs: `EPSG:${String(srid)}` }) };
  } catch (error) {
    throw badFile(`the geometry ${show(cell)} is not a line in well-known text (${messageOf(error)}).`, line);
  }
}
