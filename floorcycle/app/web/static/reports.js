// Making, correcting and withdrawing reports through the outbox, and showing what is still in it.

import { dayName, today } from "./clock.js";
import { DATES, choicesOf, drawFields, kindOf } from "./forms.js";
import { toast } from "./live.js";
import * as outbox from "./outbox.js";
import { actions, closeSheet, element, openSheet, showProblems } from "./sheets.js";

const { reports: address, zone = "" } = document.body.dataset;
const STATES = { waiting: "Not sent yet", sent: "Sent", asked: "Is this right?", refused: "Not filed" };
const AT_ONCE_MS = 5000;

const own = () => outbox.entries().filter((entry) => entry.address === address);
const needsAnswer = ({ state }) => state === "asked" || state === "refused";
const gist = ({ report_id, reported_on, cause, ...fields }) => JSON.stringify(Object.entries(fields).filter(([, value]) => value).sort());

// What a card on the page has as its data-card.
function cardOf(fields) {
  return [kindOf(fields).is_about_a_load ? "load" : "work", fields.zone ?? zone, fields.floor, fields.activity].join("|");
}

// Such as "Work takes longer. Floor: 2, Work: Erect walls, Days longer: 2".
function spell(fields) {
  const kind = kindOf(fields), choices = choicesOf(fields);
  const said = Object.entries(kind.fields).filter(([name]) => fields[name]).map(([name, [label]]) => {
    const value = fields[name], chosen = choices[name]?.find(([id]) => id === value)?.[1];
    return `${label}: ${DATES.includes(name) ? dayName(value.slice(0, 10)) : (chosen ?? value)}`;
  });
  return `${kind.label}. ${said.join(", ")}`;
}

// Puts a report into the outbox, and closes its sheet. `says` is what it says, in short, about its `subject`.
export function file(fields, { subject = "", says = spell(fields), isNew = true, card = cardOf(fields) } = {}) {
  closeSheet();
  const isTwin = (entry) => entry.isNew && entry.state === "waiting" && gist(entry.fields) === gist(fields);
  if (isNew && own().some(isTwin)) return toast("This is already waiting to be sent. It counts once.");
  outbox.add({ address, fields: { report_id: outbox.newId(), ...fields, reported_on: today() }, subject, says, isNew, card });
}

// `entry` is the one of the outbox that is being mended, if any.
export function openReport(title, values, entry) {
  const form = openSheet("report", "", (fields) => {
    const isNew = entry?.isNew ?? !values.report_id, id = values.report_id ? { report_id: values.report_id } : {};
    file({ ...fields, ...id }, { isNew, card: isNew ? undefined : values.report_id });
    if (entry) outbox.drop(entry);
  });
  form.querySelector("h2").textContent = title;
  drawFields(form, values);
  showProblems(form, entry?.notes);
  Object.assign(form.querySelector(".drop"), { hidden: !entry, onclick: () => dropNow(entry) });
}

function dropNow(entry) {
  closeSheet();
  outbox.drop(entry);
}

function openAnswer(entry) {
  const mend = () => openReport("Mend this report", entry.fields, entry), canMend = Boolean(entry.fields.kind);
  if (entry.state === "refused" && canMend) return mend();
  const form = openSheet("answer", [entry.subject, entry.says].filter(Boolean).join(": "), () => {
    closeSheet();
    outbox.confirm(entry);
  });
  form.querySelector("h2").textContent = STATES[entry.state];
  showProblems(form, entry.notes);
  Object.assign(form.querySelector(".mend"), { hidden: !canMend, onclick: mend });
  form.querySelector(".drop").onclick = () => dropNow(entry);
  form.querySelector(".confirm").hidden = entry.state !== "asked";
}

function withdraw(report_id, subject, more = {}) {
  outbox.add({ address, fields: { report_id, days: "0", reported_on: today() }, subject, says: "withdraw it", card: report_id, ...more });
}

Object.assign(actions, {
  report: () => openReport("Report something", {}),
  correct: (fields) => openReport("Correct this report", fields),
  withdraw: ({ report_id }, subject) => openSheet("withdraw", subject, () => (closeSheet(), withdraw(report_id, subject))),
  answer: (_, __, { entry }) => outbox.find(entry) && openAnswer(outbox.find(entry)),
  // The server may have it already, and only its answer be lost. So it is withdrawn, and not just dropped.
  cancel(_, __, { entry: id }) {
    const entry = outbox.find(id), subject = [entry.subject, entry.says].filter(Boolean).join(": ");
    openSheet("withdraw", subject, () => {
      withdraw(entry.fields.report_id, subject, { query: { cancels: id } });
      dropNow(entry);
    });
  },
});

function button(label, opens, entry) {
  const made = element("button", { type: "button", className: opens === "answer" ? "main" : "" }, label);
  Object.assign(made.dataset, { opens, entry: entry.id });
  return made;
}

function line(entry, isOnItsCard) {
  const tag = element("span", { className: `tag ${entry.state === "sent" ? "received" : "unsent"}` }, STATES[entry.state]);
  const said = element("div", {}, ...(isOnItsCard || !entry.subject ? [] : [element("p", { className: "title" }, entry.subject)]));
  said.append(element("p", {}, tag, ` ${entry.says}`), ...entry.notes.map((note) => element("p", { className: "hint" }, note)));
  const buttons = needsAnswer(entry) ? [button(entry.state === "asked" ? "Answer" : "Mend or drop", "answer", entry)] : [];
  if (entry.state === "waiting" && entry.isNew && !isOnItsCard) buttons.push(button("Withdraw", "cancel", entry));
  return element(isOnItsCard ? "div" : "li", {}, said, ...(buttons.length ? [element("div", { className: "actions" }, ...buttons)] : []));
}

// Leaves alone what is the same, so that no button changes under a finger.
function fill(parent, children) {
  if (parent.innerHTML !== children.map((child) => child.outerHTML).join("")) parent.replaceChildren(...children);
}

function draw() {
  const all = own(), open = all.filter(needsAnswer), bar = [];
  for (const card of document.querySelectorAll("[data-card]")) {
    fill(card.querySelector(".pending"), all.filter((entry) => entry.card === card.dataset.card).map((entry) => line(entry, true)));
  }
  fill(document.getElementById("outbox"), all.map((entry) => line(entry, false)));
  const late = all.filter((entry) => entry.state === "waiting" && entry.hasFailed).length;
  const reports = (count) => (count > 1 ? `${count} reports` : "1 report");
  if (late) {
    const next = outbox.isSaved() ? "Trying again by itself." : "Keep this page open: this browser cannot store it.";
    bar.push(element("p", { className: "trouble" }, `${reports(late)} not sent yet. ${next}`));
  }
  if (open.length) bar.push(element("p", { className: "trouble" }, `${reports(open.length)} not filed. `, button("See why", "answer", open[0])));
  fill(document.getElementById("outbox-bar"), bar);
}

if (address) {
  addEventListener("redraw", draw);
  // An answer that comes at once opens by itself. A later one would jump at someone who is doing something else.
  addEventListener("answered", ({ detail: id }) => {
    const entry = own().find((each) => each.id === id);
    if (entry && Date.now() - entry.made < AT_ONCE_MS && !document.querySelector("dialog[open]")) openAnswer(entry);
  });
  draw();
}
