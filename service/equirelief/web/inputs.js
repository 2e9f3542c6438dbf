// The form: districts from a file, and the rest of the problem.
import { call } from "./api.js";
import { $, clearErrors, element, figure, numbers, showError, warnings } from "./dom.js";

const form = $("#inputs");
const CURVES = {
  power: { scale: 2, exponent: 2 },
  exponential: { scale: "", rate: "" },
  logistic: { ceiling: "", shape: "", rate: "" },
  table: { points: "" },
};
const COLUMNS = { beneficiaries: "People", name: "Name", id: "Id", cost: "Visit cost", distance: "Distance (km)", latitude: "Latitude", longitude: "Longitude", slope: "Slope", severity: "Severity", min_interval: "Shortest wait", max_interval: "Longest wait" };
let districts = [];

function showCurve() {
  const field = ([name, value]) => {
    const kind = name === "points" ? { placeholder: "0:0 3:5 7:60" } : { type: "number", step: "any" };
    return element("label", {}, name === "points" ? "day:suffering pairs" : name, element("input", { name, value, required: true, ...kind }));
  };
  $("#curve").replaceChildren(...Object.entries(CURVES[form.elements.kind.value]).map(field));
}

export function problem() {
  const kind = form.elements.kind.value;
  const curve = kind === "table"
    ? { points: form.elements.points.value.trim().split(/\s+/).map((pair) => pair.split(":").map(Number)) }
    : numbers(form, ...Object.keys(CURVES[kind]));
  const depot = numbers(form, "latitude", "longitude");
  const costs = { ...numbers(form, "base", "per_distance", "per_beneficiary"), depots: Object.keys(depot).length ? [depot] : [] };
  return { districts, ...numbers(form, "budget", "max_interval"), cost_model: costs, deprivation: { kind, ...curve } };
}

async function read(file, options, changed, known = { headers: [], columns: {} }) {
  clearErrors();
  const picker = (title, option, choices, current, none) => {
    const select = element("select", { id: `column-${option}` }, new Option(none, ""), ...choices.map((c) => new Option(c, c, false, c === current)));
    select.onchange = async () => {
      await read(file, { ...(option === "sheet" ? {} : options), [option]: select.value }, changed, known);
      $(`#column-${option}`)?.focus();
    };
    return element("label", {}, title, select);
  };
  const pickers = () => Object.entries(COLUMNS).map(([field, title]) => picker(title, field, known.headers, known.columns[field], "none"));
  $("#loaded").textContent = `Reading ${file.name}…`;
  try {
    const table = await call(`import?${new URLSearchParams(options)}`, file);
    known = table;
    districts = table.districts;
    $("#loaded").textContent = `${figure(districts.length)} districts from ${file.name}${table.sheet ? `, sheet ${table.sheet}` : ""}. Are these the right columns?`;
    $("#columns").replaceChildren(...pickers());
    $("#skipped").hidden = !table.skipped.length;
    $("#skipped summary").textContent = `Skipped rows: ${figure(table.skipped.length)}`;
    $("#skipped ul").replaceChildren(...table.skipped.slice(0, 1000).map((row) => element("li", {}, `Row ${row.row}: ${row.reason}`)));
    $("#import-notes").replaceChildren(...warnings(table.warnings));
    $("#costs").hidden = districts.every((district) => district.cost != null);
    changed();
  } catch (error) {
    const { option, candidates } = error.problem ?? {};
    $("#loaded").textContent = `${file.name} is not loaded yet.`;
    $("#results").classList.add("stale");
    $("#import-notes").replaceChildren();
    $("#skipped").hidden = true;
    $("#columns").replaceChildren(...(option ? [picker(COLUMNS[option] ?? option, option, candidates, undefined, "choose…")] : []));
    if (option) error.message = `${error.message.split(" Set the option")[0]} Choose above.`;
    showError(error, $("#source"));
  }
}

export async function setUpInputs(changed) {
  showCurve();
  form.elements.kind.onchange = showCurve;
  form.onsubmit = (event) => {
    event.preventDefault();
    changed();
  };
  $("#file").onchange = ({ target }) => target.files[0] && read(target.files[0], {}, changed);
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    event.preventDefault();
    if (event.dataTransfer.files[0]) read(event.dataTransfer.files[0], {}, changed);
  };
  const example = await call("examples/nepal-2015");
  districts = example.districts;
  form.elements.budget.value = example.budget;
  $("#loaded").textContent = `Example: ${districts.length} districts after the Nepal earthquake of 2015.`;
  changed();
}
