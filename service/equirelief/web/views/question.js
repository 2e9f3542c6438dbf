// @ts-check
// The reader's question, with the values that each answer would read.

import { h } from "../dom.js";
import { counted, whole } from "../wording/format.js";
import { COLUMNS, HOUSEHOLD_SIZE, inPageWords } from "../wording/labels.js";
import { labelled, own } from "./controls.js";
import { ask } from "./dialog.js";

/** @type {Record<string, string>} */
const QUESTIONS = {
  beneficiaries: "Which column counts the people in need?",
  sheet: "Which sheet lists the sites?",
  repeats: "Some sites stand on several rows. Which should count?",
  header_row: "Which row holds the headers of your table?",
  decimal: "Is the decimal mark a point or a comma?",
  date_order: "Do the dates start with the day or the month?",
  encoding: "Which of these reads correctly?",
};

/** @type {Record<string, Record<string, string>>} */
export const ANSWERS = {
  repeats: {
    latest: "The latest row of each site",
    sum: "Their sum",
    log: "Each site once: the rows are deliveries, and the last is its last visit",
    keep: "Each row, as a site of its own",
  },
  decimal: {
    point: "A point: 1,234 is over a thousand",
    comma: "A comma: 1,234 is a little over one",
  },
  date_order: {
    "day-first": "The day: 01/02 is 1 February",
    "month-first": "The month: 01/02 is 2 January",
  },
};

/**
 * The reader's options that answer it, or null if the user gives up.
 * @param {ImportQuestion} question
 * @param {File} file
 * @param {string} [size] Of a household, where the list's last round was read with one.
 */
export async function askQuestion({ option, cause, candidates, choices }, file, size) {
  const evidence = new Map(choices.map((choice) => [choice.value, choice]));
  // None is chosen beforehand: the reader's likeliest is often a decoy, such as an earlier round.
  const answers = candidates.map((value) => {
    const { samples = [], sum = null, sites = null } = evidence.get(value) ?? {};
    return h(
      "label.answer",
      {},
      h("input", { type: "radio", name: "answer", value, required: true }),
      h(
        "span",
        {},
        h(
          "strong",
          {},
          own(ANSWERS[option]?.[value] ?? (option === "repeats" ? inWords(value) : value)),
        ),
        samples.length > 0 && h("small", {}, own(`${samples.join(" · ")} …`)),
      ),
      sum !== null &&
        h(
          "span.sum",
          {},
          `${whole(sum)} in all`,
          sites !== null && h("small", {}, `at ${counted(sites, "site")}`),
        ),
    );
  });
  const title = QUESTIONS[option] ?? `Which column is “${Reflect.get(COLUMNS, option) ?? option}”?`;
  const content = [
    h("p.quiet", {}, own(file.name), `: ${inPageWords(cause)}`),
    h("div.answers", { role: "radiogroup", "aria-label": title }, answers),
    option === "beneficiaries" && labelled(HOUSEHOLD_SIZE, size, { name: "household_size" }),
  ];
  const answer = await ask(title, content, { use: "Use this" });
  if (!answer) return null;
  const household_size = String(answer.data.get("household_size") ?? "");
  return { [option]: String(answer.data.get("answer")), ...(household_size && { household_size }) };
}

/** Filters, such as `round=2; sex=all`. @param {string} answer */
function inWords(answer) {
  const filters = answer.split("; ");
  if (!filters.every((filter) => filter.includes("="))) return answer;
  const conditions = filters.map((filter) => filter.replace(/^(.*?)=/, "“$1” is "));
  return `Only the rows where ${conditions.join(" and ")}`;
}
