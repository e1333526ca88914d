// The fields of the form for any kind of report.

import { element, valuesOf } from "./sheets.js";

export const data = JSON.parse(document.getElementById("form-data")?.textContent ?? "{}");
export const DATES = ["date", "started", "finished", "expected_finish", "resume_on"];
const FOR_EVERY_FIRM = ["stoppage", "overtime"];

export const kindOf = (values) => data.kinds.find((each) => each.id === values.kind) ?? data.kinds[0];

// For each field that is chosen from a list, its ids and their names.
export function choicesOf(values) {
  const kind = kindOf(values), firms = data.zones.filter((each) => kind.zones.includes(each.id));
  const firm = firms.find((each) => each.id === values.zone) ?? firms[0];
  const choices = { ...firm, floor: data.floors, zone: firms.map((each) => [each.id, each.id]) };
  if (kind.is_about_a_load) choices.activity = firm.delivery;
  if (FOR_EVERY_FIRM.includes(kind.id)) choices.zone.push(["all", "Every firm"]);
  return choices;
}

// Draws the fields that the chosen kind has, and again whenever the kind or the firm changes.
// A report that is being corrected may name what is not on offer, such as several firms: `isFiled` keeps that.
export function drawFields(form, values = {}, isFiled = true) {
  const kind = kindOf(values), choices = choicesOf(values);
  const kinds = select("kind", data.kinds.map((each) => [each.id, each.label]), kind.id);
  const fields = Object.entries(kind.fields).map(([name, [label, required]]) => {
    let control;
    if (choices[name]) {
      const options = [...(name === "zone" ? [] : [["", required ? "Choose…" : "All of the floor's"]]), ...choices[name]];
      if (isFiled && values[name] && !options.some(([id]) => id === values[name])) options.push([values[name], "As reported"]);
      control = select(name, options, values[name]);
    } else control = input(name, values[name] ?? "");
    const hint = required || kind.id === "progress" ? [] : [element("span", { className: "hint" }, " optional")];
    return element("label", { className: `field-${name}` }, label, ...hint, Object.assign(control, { required }));
  });
  form.querySelector(".fields").replaceChildren(element("label", { className: "field-kind" }, "What", kinds), ...fields);
  form.onchange = ({ target }) => {
    if (!["kind", "zone"].includes(target.name)) return;
    drawFields(form, valuesOf(form), false);
    form.elements[target.name].focus();
  };
}

function select(name, options, value) {
  return element("select", { name }, ...options.map(([id, label]) => new Option(label, id, false, id === value)));
}

function input(name, value) {
  // A date field would drop a time of day.
  const type = !DATES.includes(name) ? "text" : value.length > 10 ? "datetime-local" : "date";
  const inputMode = name === "cause" ? "text" : "decimal";
  return element("input", { name, type, inputMode, autocomplete: "off", value });
}
