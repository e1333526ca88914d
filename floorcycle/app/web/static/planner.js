// The what-if form, its buttons, and the upload of a sheet.

import { drawFields, send, showProblems, valuesOf } from "./forms.js";

const suppose = document.getElementById("suppose"), upload = document.getElementById("upload");

async function ask(fields, address) {
  const { problems } = await send(suppose, fields, address);
  (problems ? suppose : document.getElementById("prices")).scrollIntoView({ block: problems ? "nearest" : "center" });
}

if (suppose) {
  drawFields(suppose);
  suppose.onsubmit = (event) => {
    event.preventDefault();
    ask(valuesOf(suppose), event.submitter?.dataset.action);
  };
  document.addEventListener("click", ({ target }) => target.dataset.posts && ask({}, target.dataset.posts));

  const confirm = document.getElementById("confirm");
  upload.onchange = () => {
    confirm.hidden = true;
    showProblems(upload);
  };
  upload.onsubmit = async (event) => {
    event.preventDefault();
    const [file] = upload.elements.sheet.files;
    const query = new URLSearchParams({ file: file.name, confirmed: event.submitter === confirm });
    const answer = await send(upload, file, `${upload.dataset.action}?${query}`);
    Object.assign(confirm, { textContent: answer.confirm ?? "", hidden: !answer.confirm });
    // A browser cannot send a file that was saved again since it was chosen, so it is chosen anew.
    if (!answer.confirm) upload.reset();
    if (answer.notes) showProblems(upload, answer.notes);
  };
}
