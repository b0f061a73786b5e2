// TopoJSON: the lines of all its objects, as GeoJSON.
import { feature } from "topojson-client";
import type { Topology } from "topojson-specification";
import { messageOf, show } from "../../common/errors.js";
import { badFile } from "../../common/file-errors.js";
import { isObject } from "../../common/objects.js";
import { addLines } from "../lines/network.js";
import type { Draft } from "../network/draft.js";
import { listed } from "../text/names.js";
import { collectFeatures, crsOf } from "./geojson.js";

export function readTopoJson(json: unknown, draft: Draft): void {
  if (!isObject(json) || !isObject(json.objects) || !Array.isArray(json.arcs))
    throw badFile('TopoJSON needs "objects" and a list of "arcs".');
  const topology = json as unknown as Topology;
  const names = Object.keys(json.objects);
  const features = names.map((name) => {
    try {
      return feature(topology, topology.objects[name]);
    } catch (error) {
      throw badFile(`The object ${show(name)} names arcs that are missing or malformed (${messageOf(error)}).`);
    }
  });
  if (names.length > 1) draft.warnings.add(`The objects ${listed(names)} were read as one network`);
  addLines(collectFeatures(features, draft), { crs: crsOf(json), degreesByDefault: false }, draft);
}
