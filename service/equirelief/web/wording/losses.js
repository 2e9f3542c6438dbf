// @ts-check
// What would go with a piece of work, and is in no table.
import { countOf } from "../work/marks.js";
import { counted } from "./format.js";

/** @type {(work: Pick<Work, "marks" | "changed"> & Partial<Work>, kept: Scenario[]) => string[]} */
export function lossesOf({ history, marks, changed }, kept) {
  const losses = [
    history?.days.length && `the record of ${counted(history.days.length, "closed day")}`,
    marks.length > 0 && counted(countOf(marks), "marked visit"),
    changed.includes("sites") && "your changes to the sites",
    changed.includes("settings") && "the means that you gave",
    kept.length > 0 && counted(kept.length, "kept scenario"),
  ];
  return losses.flatMap((loss) => loss || []);
}
