import geodesic from "geographiclib-geodesic";
import { show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import type { Point } from "../../graph/geometry.js";

const { WGS84, DISTANCE } = geodesic.Geodesic;

export function isLonLat([x, y]: Point): boolean {
  return x >= -180 && x <= 360 && Math.abs(y) <= 90;
}

/** In metres on the WGS 84 ellipsoid for longitude and latitude, and otherwise planar. A third coordinate is a height. */
export function lineLength(line: readonly Point[], geographic: boolean): number {
  const stray = geographic ? line.find((point) => !isLonLat(point)) : undefined;
  if (stray)
    throw badFile(
      `The point ${show(stray[0])}, ${show(stray[1])} is no longitude and latitude. Check their order, or set geographic to false.`,
    );
  let sum = 0;
  for (let i = 1; i < line.length; i++) {
    const [[x0, y0, z0 = 0], [x1, y1, z1 = 0]] = [line[i - 1], line[i]];
    const level = geographic ? (WGS84.Inverse(y0, x0, y1, x1, DISTANCE).s12 ?? NaN) : Math.hypot(x1 - x0, y1 - y0);
    sum += z0 === z1 ? level : Math.hypot(level, z1 - z0);
  }
  return sum;
}

/** A point in space, in metres from the earth's centre, so that nearby points have their true distance. */
export function inSpace([lon, lat]: Point): number[] {
  const [lambda, phi, squared] = [(lon * Math.PI) / 180, (lat * Math.PI) / 180, WGS84.f * (2 - WGS84.f)];
  const radius = WGS84.a / Math.sqrt(1 - squared * Math.sin(phi) ** 2);
  return [
    radius * Math.cos(phi) * Math.cos(lambda),
    radius * Math.cos(phi) * Math.sin(lambda),
    radius * (1 - squared) * Math.sin(phi),
  ];
}
