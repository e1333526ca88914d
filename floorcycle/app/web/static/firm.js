// "Started", "Finished" and "Late by": one tap opens a sheet, and a second one sends the report.

import { actions, element, newId, openReport, openSheet, send } from "./forms.js";

function dayName(date) {
  const parts = { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" };
  return new Date(date).toLocaleDateString("en-GB", parts).replace(",", "");
}

function askForDate(verb, about, subject, planned) {
  const { today, lastWorkday } = document.getElementById("top").dataset;
  const report = { ...about, kind: "progress", report_id: newId() };
  const form = openSheet(verb, subject, (fields) => ({ ...report, ...fields }));
  const choice = (label, fields, className = "") =>
    element("button", { type: "button", className, onclick: () => send(form, { ...report, ...fields }) }, label);
  const choices = [choice("Today", { [verb]: today }, "main")];
  if (planned !== lastWorkday) choices.push(choice(dayName(lastWorkday), { [verb]: lastWorkday }));
  if (planned < today) choices.push(choice(`As planned, ${dayName(planned)}`, { [verb]: planned }));
  if (verb === "started" && planned <= today) choices.push(choice("Not started yet", { percent: "0" }));
  form.querySelector(".choices").replaceChildren(...choices);
  form.elements[verb].max = today;
}

actions.started = (about, subject, item) => askForDate("started", about, subject, item.first);
actions.finished = (about, subject, item) => askForDate("finished", about, subject, item.last);

actions.late = (about, subject, item) => {
  const report = { ...about, kind: item.kind === "work" ? "overrun" : "transport", report_id: newId() };
  const form = openSheet("late", subject, (fields) => ({ ...report, ...fields }));
  for (const choice of form.querySelectorAll(".choices button")) {
    choice.onclick = () => send(form, { ...report, days: choice.value, cause: form.elements.cause.value });
  }
  const hold = document.getElementById("hold");
  hold.hidden = item.kind !== "work";
  hold.firstElementChild.onclick = () => {
    form.closest("dialog").close();
    openReport("Report something", { ...about, kind: "hold", cause: form.elements.cause.value });
  };
};
