// What the name of a coordinate reference system says about its coordinates.
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import { DEGREES, OTHER_ANGLES } from "./crs-codes.js";

function holds(runs: string, code: number): boolean {
  return runs.split(" ").some((run) => {
    const [first, last = first] = run.split("-").map(Number);
    return code >= first && code <= last;
  });
}

/** From "EPSG:4326", a URN or URL with or without a version, or PROJ's "init". A compound's first part is horizontal. */
function codeOf(name: string): number {
  return Number(/(?:EPSG|ESRI|SRID)[:/=]+(?:\d+(?:\.\d+)*[:/])?(\d{4,6})/i.exec(name)?.[1] ?? /^\d+$/.exec(name)?.[0]);
}

export function isWebMercator(name: string): boolean {
  return [3857, 3785, 900913, 102100, 102113].includes(codeOf(name));
}

/** Whether coordinates are longitude and latitude in degrees. */
export function isGeographicCrs(given: string): boolean {
  const name = given.trim().slice(0, 5000);
  // The well-known text of a projection also names the geographic system that it starts from.
  const isText = /^[A-Z_]+\[/.test(name);
  const isGeographic = isText
    ? /GEOG(CS|CRS)\[|ellipsoidal/.test(name) && !/PROJ(CS|CRS)\[/.test(name)
    : /CRS[:/]?(84h?|83|27)\b|l(ong?lat|atlong?)|^WGS ?84$/i.test(name) || holds(DEGREES, codeOf(name));
  if (isText ? isGeographic && /UNIT\["grad/i.test(name) : holds(OTHER_ANGLES, codeOf(name))) {
    throw badFile(
      `The coordinate system ${show(name)} has angles that are not degrees on the earth. Reproject the file, or set geographic.`,
    );
  }
  return isGeographic;
}
