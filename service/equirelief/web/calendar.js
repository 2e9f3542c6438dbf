import { call, download } from "./api.js";
import { $, clearErrors, element, nameOf, numbers, percent, showError, table, warnings } from "./dom.js";

export function setUpCalendar(request) {
  const form = $("#calendar form");
  form.elements.start_date.value = new Date().toLocaleDateString("sv"); // Swedish dates are ISO.
  form.onsubmit = async (event) => {
    event.preventDefault();
    clearErrors($("#calendar"));
    const asked = request();
    const body = { ...asked, ...numbers(form, "horizon", "max_visits_per_day"), start_date: form.elements.start_date.value };
    $("#calendar").ariaBusy = "true";
    try {
      if (event.submitter.value) return await download("schedule", event.submitter.value, body);
      $("#days").replaceChildren("Making the calendar…");
      const calendar = await call("schedule", body);
      if (asked === request()) show(calendar, body.start_date);
    } catch (error) {
      $("#days").replaceChildren();
      showError(error, $("#calendar"));
    } finally {
      $("#calendar").ariaBusy = "false";
    }
  };
}

function show(calendar, start) {
  const days = calendar.visits_per_day.map((_, day) => ({ day, names: [] }));
  for (const district of calendar.visits) for (const day of district.days) days[day].names.push(nameOf(district));
  const date = (day) => new Date(Date.parse(start) + day * 864e5).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" });
  const list = (count, { names }) => names.slice(0, 12).join(", ") + (count > 12 ? ` and ${count - 12} more` : "");
  table($("#days"), [["Day", (row) => row.day, date], ["Visits", (row) => row.names.length, list]], days);
  const quality = calendar.status === "optimal" ? "No calendar is better." : calendar.gap === null ? "" : `Within ${percent(calendar.gap)} of the best calendar.`;
  $("#days").prepend(element("p", { className: "quiet" }, `${quality} It repeats after the last day.`), ...warnings(calendar.warnings));
}
