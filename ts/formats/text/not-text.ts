// Files that are known by their first bytes, each with the step that makes it readable.
import { badFile } from "../../common/file-errors.js";

const convert = (file: string): string => `Convert it with: ogr2ogr -f GeoJSON network.geojson ${file}`;
const EXCEL = "an Excel workbook. Open it, and save it as CSV with File > Save As";
const SHAPEFILE = convert("network.shp");

/** Matched against the first bytes, read as Latin-1. */
const SIGNATURES: [start: string, what: string][] = [
  ["\x1f\x8b", "gzip data. Unpack it first"],
  ["\xd0\xcf\x11\xe0", EXCEL],
  ["\0\0\x27\x0a", `a Shapefile. ${SHAPEFILE}`],
  ["SQLite format 3\0", `a GeoPackage or another SQLite database. ${convert("network.gpkg LAYER")}`],
  ["fgb\x03", `FlatGeobuf. ${convert("network.fgb")}`],
  ["PAR1\x15", "a Parquet table. Export it as CSV"],
  ["\xff\xfe\0\0", "UTF-32 text. Save it as UTF-8"],
  ["\0\0\xfe\xff", "UTF-32 text. Save it as UTF-8"],
];

function inZip(head: string): string {
  if (/\[Content_Types\]|xl\/|docProps\//.test(head)) return EXCEL;
  if (head.includes("opendocument.spreadsheet")) return "an OpenDocument spreadsheet. Open it, and save it as CSV";
  if (/\.(shp|shx|dbf|prj|cpg)/i.test(head)) return `a zipped Shapefile. Unpack it. ${SHAPEFILE}`;
  return "a zip archive or an Excel workbook. Unpack it, or save it as CSV";
}

/** A dBASE header has a version, a month and a day, and then reserved zeros. */
const isDbase = (bytes: Uint8Array): boolean =>
  bytes.length > 32 && bytes[0] === 3 && bytes[2] <= 12 && bytes[3] <= 31 && bytes[12] + bytes[13] === 0;

export function refuseBinary(bytes: Uint8Array): void {
  const head = String.fromCharCode(...bytes.subarray(0, 2000));
  let what = SIGNATURES.find(([start]) => head.startsWith(start))?.[1];
  if (head.startsWith("PK\x03\x04")) what = inZip(head);
  if (head.startsWith("OSMHeader", 6)) what = `OpenStreetMap PBF. ${convert("map.osm.pbf lines")}`;
  if (isDbase(bytes)) what = `the table of a Shapefile. ${SHAPEFILE}`;
  if (what !== undefined) throw badFile(`This file is ${what}.`);
}
