// EPANET's units, in metres and seconds.

export const DAY = 86_400;
/** A mass source is in mg/min. */
export const MG_PER_MINUTE = 60_000;
export const FOOT = 0.3048;
const GALLON = 0.003785411784;
/** In m³/s: CFS, GPM, MGD, IMGD and AFD, which go with feet and inches, then LPS, LPM, MLD, CMH, CMD and CMS. */
const US_FLOWS = [FOOT ** 3, GALLON / 60, (1e6 * GALLON) / DAY, 4546.09 / DAY, (43_560 * FOOT ** 3) / DAY];
const FLOWS = [...US_FLOWS, 1e-3, 1e-3 / 60, 1e3 / DAY, 1 / 3600, 1 / DAY, 1];
/** EPANET takes less flow than this for none. */
export const STAGNANT = (0.005 * GALLON) / 60;

/** The units of flow, length and diameter that go with the toolkit's code of the first. */
export const unitsOf = (code: number): { flow: number; metre: number; bore: number } =>
  code < US_FLOWS.length
    ? { flow: FLOWS[code], metre: FOOT, bore: FOOT / 12 }
    : { flow: FLOWS[code], metre: 1, bore: 1e-3 };
