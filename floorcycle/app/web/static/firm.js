// The buttons of a firm's cards: one tap opens a sheet, and a second one makes the report.

import { dayName, now, today } from "./clock.js";
import "./copy.js";
import { wake } from "./live.js";
import * as outbox from "./outbox.js";
import { file, openReport } from "./reports.js";
import { actions, element, openSheet, shield } from "./sheets.js";

const QUESTIONS = {
  started: "When was it started?",
  finished: "When was it finished?",
  left: "When did the lorry leave?",
  arrived: "When did the lorry arrive?",
};

function askForDay(verb, about, subject, planned) {
  const isWork = verb === "started" || verb === "finished", { workdays, hasTimes } = document.getElementById("top").dataset;
  const fileDay = (day) => {
    const fields = isWork ? { kind: "progress", [verb]: day } : { kind: verb, date: day };
    file({ ...about, ...fields }, { subject, says: `${verb} ${dayName(day.slice(0, 10))}${day.slice(10)}` });
  };
  const form = openSheet("day", subject, ({ day }) => fileDay(day));
  const choice = (label, onclick, className = "") => element("button", { type: "button", className, onclick }, label);
  const lastWorkday = workdays.split(" ").findLast((day) => day < today());
  // The date is read at the tap, since even a sheet may stay open overnight.
  const choices = [choice("Today", () => fileDay(today()), "main")];
  if (!isWork && hasTimes && now().startsWith(today())) choices.push(choice("Just now", () => fileDay(now())));
  if (lastWorkday && lastWorkday !== planned) choices.push(choice(dayName(lastWorkday), () => fileDay(lastWorkday)));
  if (planned < today()) choices.push(choice(`As planned, ${dayName(planned)}`, () => fileDay(planned)));
  if (verb === "started" && planned <= today()) {
    choices.push(choice("Not started yet", () => file({ ...about, kind: "progress", percent: "0" }, { subject, says: "not started" })));
  }
  form.querySelector("h2").textContent = QUESTIONS[verb];
  form.querySelector(".choices").replaceChildren(...choices);
  form.elements.day.max = today();
}

for (const verb of ["started", "left"]) actions[verb] = (about, subject, item) => askForDay(verb, about, subject, item.first);
for (const verb of ["finished", "arrived"]) actions[verb] = (about, subject, item) => askForDay(verb, about, subject, item.last);

actions.late = (about, subject, item) => {
  const isWork = item.kind === "work", kind = isWork ? { kind: "overrun" } : { kind: "late_load", date: item.first };
  const fileDays = (days) => {
    const says = `late by ${days} day${days === "1" ? "" : "s"}`;
    file({ ...about, ...kind, days, cause: form.elements.cause.value }, { subject, says });
  };
  const form = openSheet("late", subject, ({ days }) => fileDays(days));
  for (const choice of form.querySelectorAll(".choices button")) choice.onclick = () => fileDays(choice.value);
  const hold = document.getElementById("hold");
  hold.hidden = !isWork;
  hold.firstElementChild.onclick = () => openReport("Report something", { ...about, kind: "hold", cause: form.elements.cause.value });
};

actions.gotIt = (_, __, { address }) => {
  shield();
  outbox.add({ address, fields: {}, card: address });
};

addEventListener("redraw", () => {
  const gotIt = document.querySelector("[data-opens=gotIt]");
  if (gotIt) gotIt.closest(".note").hidden = outbox.entries().some(({ address }) => address === gotIt.dataset.address);
  for (const word of document.querySelectorAll("[data-day]")) {
    word.textContent = ["Today, ", "Tomorrow, "][(Date.parse(word.dataset.day) - Date.parse(today())) / 864e5] ?? "";
  }
});
wake();
