import { show } from "../../common/errors.js";
import type { Warnings } from "../../common/file-errors.js";
import type { Id } from "../../problem/types.js";

/** A slip such as "Depot" for "depot" makes a new vertex, and thus another network that is just as valid. */
export function warnOfLookalikes(ids: readonly Id[], has: (id: string) => boolean, warnings: Warnings): void {
  const untidy = new Map<string, string>();
  for (const id of ids) {
    if (typeof id !== "string" || !/[^\da-z_-]/.test(id)) continue;
    const tidy = id.normalize("NFKC").trim().toLowerCase().replace(/\.$/, "");
    const twin = tidy !== id && has(tidy) ? tidy : untidy.get(tidy);
    if (twin === undefined) untidy.set(tidy, id);
    else warnings.add("Ids that look alike were kept as two vertices", `${show(id)} and ${show(twin)}`);
  }
}
