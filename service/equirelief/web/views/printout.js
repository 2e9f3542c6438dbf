// @ts-check
// A page for each vehicle and day, with a tick box for each stop. It is built as printing starts,
// so the browser's own Print gets it too.
import { $, h, render } from "../dom.js";
import { capitalised, figure, goods, longDate, nameOf, whole } from "../wording/format.js";
import { kindOf, shiftsOf, toursOf } from "../work/figures.js";
import { isPlaced } from "../work/geography.js";
import { restsOnSuggestions } from "../work/guesses.js";
import { holdPlan } from "../work/planning.js";
import { currentPlan, state } from "../work/store.js";
import { own } from "./controls.js";
import { placeOf } from "./depots.js";
import { outlineOf, stepsOf, tripOf } from "./shift.js";

/** @import { Shift, Stop } from "../work/figures.js" */

const EVERYTHING = () => true;
/** @type {(shift: Shift, plan: Plan) => boolean} */
let isWanted = EVERYTHING;

/**
 * A team that leaves on a trip takes the sheets of all its days along.
 * @param {number | null} day Null for all days.
 * @param {string} [vehicle]
 */
export function print(day, vehicle) {
  isWanted = (shift, plan) =>
    (day === null || shift.day === day || tripOf(plan, shift)[0].day === day) &&
    (!vehicle || shift.vehicle === vehicle);
  window.print();
}

export function drawPrintout() {
  const [plan, { work }] = [currentPlan(), state];
  if (!plan || !work)
    return render(
      $("#printout"),
      h("p", {}, "The plan is out of date, or there is none. Update the plan, and then print."),
    );
  holdPlan();
  render(
    $("#printout"),
    shiftsOf(plan)
      .filter((shift) => isWanted(shift, plan))
      .map((shift) => sheet(work, plan, shift)),
  );
}

export function clearPrintout() {
  isWanted = EVERYTHING;
  render($("#printout"));
}

/**
 * @param {Work} work
 * @param {Plan} plan
 * @param {Shift} shift
 */
function sheet(work, plan, shift) {
  const [tour] = toursOf(shift);
  const depot = tour && work.settings.depots[kindOf(plan, tour).depot];
  const { supplies, roads } = plan.request;
  const title = [
    shift.vehicle ? own(shift.vehicle) : "Visits",
    h("span", {}, longDate(shift.date)),
  ];
  const headings = [
    "Done",
    "No.",
    ...(tour ? ["Arrive"] : []),
    "Site",
    "Coordinates",
    work.source.unit === "people" ? "People" : "Households",
    ...(supplies ? ["Hand over"] : []),
    supplies ? "Received by" : "Notes",
  ];
  return h(
    "section.sheet",
    {},
    h(
      "table",
      {},
      // In the table's head, the title repeats if the list runs on to another page.
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          h(
            "td.title",
            { colspan: headings.length },
            h("h2", {}, title),
            h(
              "p",
              {},
              outlineOf(work, plan, shift),
              depot && [
                " · ",
                own(depot.name ?? "Depot"),
                " ",
                own(placeOf(depot, work)),
                ` (${coordinates(depot)})`,
              ],
            ),
          ),
        ),
        h(
          "tr",
          {},
          headings.map((heading) =>
            h(
              /^(People|Households|Hand over)$/.test(heading) ? "th.count" : "th",
              { scope: "col" },
              heading,
            ),
          ),
        ),
      ),
      h("tbody", {}, rows(work, plan, shift, headings.length)),
    ),
    h(
      "div.signatures",
      {},
      (tour ? ["Driver", "Km at the start", "Km at the end"] : ["Team"]).map((label) =>
        h("span", {}, label),
      ),
    ),
    h(
      "p.small",
      {},
      "EquiRelief plan for “",
      own(work.source.name),
      "”.",
      tour &&
        (roads
          ? ` Times and km are estimates from the road map. ${plan.result.attribution ?? ""}`
          : " Times and km are estimates from straight lines, not from roads."),
      restsOnSuggestions(work) && " Some of the means are only suggestions.",
    ),
  );
}

/** @param {Point} point */
const coordinates = ({ latitude, longitude }) => `${latitude.toFixed(5)}, ${longitude.toFixed(5)}`;

/** @type {(work: Work, plan: Plan, shift: Shift, columns: number) => Child} */
function rows(work, plan, shift, columns) {
  const { supplies } = plan.request;
  let order = 0;
  return stepsOf(work, plan, shift).map(({ time, stop, words, place }) => {
    const when = time && h("td", {}, time);
    if (!stop)
      return h(
        "tr.at-depot",
        {},
        h("td", { colspan: 2 }),
        when,
        h(
          "td",
          { colspan: columns - 3 },
          words,
          place && isPlaced(place) && ` (${coordinates(place)})`,
        ),
      );
    const { site, people, delivered } = stop;
    const notes = notesOn(stop, shift, !supplies);
    return h(
      "tr.stop",
      {},
      h("td", {}, h("span.box")),
      h("td", {}, ++order),
      when,
      h(
        "td.site",
        {},
        h("strong", {}, own(nameOf(site))),
        site.name && site.name !== site.id && h("small", {}, own(site.id)),
        supplies && notes && h("div.remark", {}, notes),
      ),
      h("td", {}, isPlaced(site) && coordinates(site)),
      h("td.count", {}, whole(people)),
      supplies &&
        h(
          "td.count.goods",
          {},
          delivered &&
            supplies.map((supply) =>
              h("div", {}, goods({ [supply.id]: delivered[supply.id] ?? 0 }, supplies)),
            ),
        ),
      h("td.notes", {}, !supplies && notes),
    );
  });
}

/** @type {(stop: Stop, shift: Shift, withLoad: boolean) => string} */
const notesOn = ({ site, people, load, part, wait = 0 }, { date, vehicle }, withLoad) =>
  [
    part && capitalised(part),
    site.beneficiaries - people >= 0.5 &&
      `For ${whole(people)} of the ${whole(site.beneficiaries)} there`,
    withLoad && load != null && figure(load) !== figure(people) && `Unload ${figure(load)}`,
    wait >= 0.5 && `Wait ${whole(wait)} min for it to open`,
    vehicle && site.closes && `Closes at ${site.closes}`,
    site.pinned?.includes(date) && "Promised for this day",
  ]
    .filter(Boolean)
    .join(". ");
