// The what-if form, its buttons, and the sheets of reports. These wait for the server's answer, and use no outbox.

import { drawFields } from "./forms.js";
import { problemsOf, refresh, request, toast } from "./live.js";
import { newId } from "./outbox.js";
import "./reports.js";
import { actions, closeSheet, openSheet, showProblems, valuesOf } from "./sheets.js";

const TIMEOUT_MS = 30000, UPLOAD_TIMEOUT_MS = 180000;
const NO_ANSWER = "No answer from the server. Try again: it will not count twice.";
const FILE_CHANGED = "The file has been saved again or moved since you chose it. Choose it again.";
const suppose = document.getElementById("suppose"), upload = document.getElementById("upload");

// Posts for a form, which takes no second tap meanwhile. The answer has `problems` if nothing was done.
async function post(form, address, body = "{}", timeout = TIMEOUT_MS) {
  if (form.ariaBusy) return { problems: [] };
  form.ariaBusy = "true";
  const answer = await request(address, { method: "POST", body }, timeout);
  form.ariaBusy = null;
  const problems = answer?.json ? problemsOf(answer) : [NO_ANSWER];
  showProblems(form, problems);
  if (problems && form.closest("dialog:not([open])")) toast(problems.join(" "), "trouble");
  if (answer?.json?.message) toast(answer.json.message);
  refresh(true);
  return { ...answer?.json, problems };
}

async function price(address, fields = {}) {
  const { problems } = await post(suppose, address, JSON.stringify(fields));
  (problems ? suppose : document.getElementById("prices")).scrollIntoView({ block: problems ? "nearest" : "center" });
  return !problems;
}

// A sheet whose buttons each post to the opener's address, with their own name and value.
function askFirst(id, subject, address) {
  const form = openSheet(id, subject, async (_, { name, value }) => {
    const { problems } = await post(form, name ? `${address}&${name}=${value}` : address);
    if (!problems && form.closest("dialog").open) closeSheet();
  });
  return form;
}

Object.assign(actions, {
  price: (_, __, { address }) => price(address),
  remove: (_, __, { address, subject }) => askFirst("remove", subject, address),
  publish(_, __, { address, subject, stands }) {
    const form = askFirst("publish", subject, address);
    Object.assign(form.querySelector("[value=keep]"), { hidden: !stands, textContent: `Publish, and keep to ${stands}` });
  },
});

const search = document.getElementById("search");
search?.addEventListener("change", ({ target }) => target.matches("select") && search.requestSubmit());

if (suppose) {
  let report_id = newId(); // the same until the server has it
  drawFields(suppose);
  suppose.onsubmit = async (event) => {
    event.preventDefault();
    const address = event.submitter?.dataset.action ?? suppose.dataset.action;
    if (await price(address, { ...valuesOf(suppose), report_id })) report_id = newId();
  };

  const confirm = document.getElementById("confirm");
  upload.onchange = () => {
    confirm.hidden = true;
    showProblems(upload);
  };
  upload.onsubmit = async (event) => {
    event.preventDefault();
    const [file] = upload.elements.sheet.files;
    const query = new URLSearchParams({ file: file.name, confirmed: event.submitter === confirm });
    // A browser will not read a file that has changed since it was chosen.
    const content = await file.arrayBuffer().catch(() => null);
    const answer = content ? await post(upload, `${upload.dataset.action}?${query}`, content, UPLOAD_TIMEOUT_MS) : {};
    Object.assign(confirm, { textContent: answer.confirm ?? "", hidden: !answer.confirm });
    if (!answer.confirm) upload.reset();
    if (!content || answer.notes) showProblems(upload, answer.notes ?? [FILE_CHANGED]);
  };
}
