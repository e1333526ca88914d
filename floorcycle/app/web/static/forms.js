// The form for any kind of report, and the sheets that file, correct and withdraw one. Users' text is only ever set as text.

import { post } from "./live.js";

const data = JSON.parse(document.getElementById("form-data")?.textContent ?? "{}");
const DATES = ["date", "started", "finished"];
const CHOSEN = ["zone", "activity", "resource", "needed_by"];
const FOR_EVERY_FIRM = ["stoppage", "overtime"];

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// The id is made before sending, so that a second try cannot count twice.
export function newId() {
  const letters = crypto.getRandomValues(new Uint8Array(8));
  return `W-${Array.from(letters, (n) => "0123456789ABCDEFGHJKMNPQRSTVWXYZ"[n % 32]).join("")}`;
}

export const valuesOf = (form) => Object.fromEntries(new FormData(form));

export function showProblems(form, problems = []) {
  const list = form.querySelector(".problems");
  list.replaceChildren(...problems.map((text) => element("li", {}, text)));
  list.hidden = !problems.length;
}

// Posts for a form, which takes no second tap meanwhile. A sheet closes once it has succeeded.
export async function send(form, body, address = form.dataset.action) {
  if (form.ariaBusy) return { problems: [] };
  form.ariaBusy = "true";
  const answer = await post(address, body);
  form.ariaBusy = null;
  showProblems(form, answer.problems);
  if (!answer.problems) form.closest("dialog")?.close();
  return answer;
}

// Opens a sheet, and gives its form. `fields` makes the report when the form is submitted.
export function openSheet(id, subject, fields) {
  const dialog = document.getElementById(id), form = dialog.querySelector("form");
  form.reset();
  showProblems(form);
  form.querySelector(".subject")?.replaceChildren(subject);
  form.onsubmit = (event) => {
    event.preventDefault();
    send(form, fields(valuesOf(form)));
  };
  if (!dialog.open) dialog.showModal();
  return form;
}

// Draws the fields that the chosen kind has, and again whenever the kind or the firm changes.
// A report that is being corrected may name what is not on offer, such as several firms: `isFiled` keeps that.
export function drawFields(form, values = {}, isFiled = true) {
  const kind = data.kinds.find((each) => each.id === values.kind) ?? data.kinds[0];
  const firms = data.zones.filter((each) => kind.id !== "transport" || !each.is_site);
  const firm = firms.find((each) => each.id === values.zone) ?? firms[0];
  const choices = { ...firm, zone: firms.map((each) => [each.id, each.id]) };
  if (kind.id === "transport") choices.activity = firm.delivery;
  if (FOR_EVERY_FIRM.includes(kind.id)) choices.zone.push(["all", "Every firm"]);
  const kinds = select("kind", data.kinds.map((each) => [each.id, each.label]), kind.id);
  const fields = Object.entries(kind.fields).map(([name, [label, required]]) => {
    let control;
    if (CHOSEN.includes(name)) {
      const options = [...(name === "zone" ? [] : [["", required ? "Choose…" : "All of the floor's"]]), ...choices[name]];
      if (isFiled && values[name] && !options.some(([id]) => id === values[name])) options.push([values[name], values[name]]);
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
  const isDate = DATES.includes(name) && value.length <= 10; // a date field would drop a time of day
  const inputMode = name === "cause" || DATES.includes(name) ? "text" : "decimal";
  return element("input", { name, type: isDate ? "date" : "text", inputMode, autocomplete: "off", value });
}

export function openReport(title, values) {
  const report_id = values.report_id ?? newId();
  const form = openSheet("report", "", (fields) => ({ ...fields, report_id }));
  form.querySelector("h2").textContent = title;
  drawFields(form, values);
}

export const actions = {
  report: () => openReport("Report something", {}),
  correct: (fields) => openReport("Correct this report", fields),
  withdraw: ({ report_id }, subject) => openSheet("withdraw", subject, () => ({ report_id, days: "0" })),
};

document.addEventListener("click", ({ target }) => {
  if (target.matches("dialog, dialog .close")) target.closest("dialog").close();
  if (target.dataset.opens) {
    const card = target.closest("[data-fields]");
    const subject = card?.querySelector(".title").textContent;
    actions[target.dataset.opens](JSON.parse(card?.dataset.fields ?? "{}"), subject, card?.dataset);
  }
});
