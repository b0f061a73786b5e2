import { checkedSelection } from "../api/selection.js";

/** `--select`, whose members have commas between them. */
export function selectFlag(text: string | undefined): string[] | undefined {
  return checkedSelection(text?.split(",").map((member) => member.trim()));
}
