// The sheets that slide over a page, and the buttons that open them. Users' text is only ever set as text.

const SHIELD_MS = 1200;
let lastTap = null;

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const valuesOf = (form) => Object.fromEntries(new FormData(form));

export function showProblems(form, problems = []) {
  const list = form.querySelector(".problems");
  list.replaceChildren(...problems.map((text) => element("li", {}, text)));
  list.hidden = !problems.length;
}

// Covers the spot that was just tapped, so that a second tap there cannot hit what has appeared beneath it.
export function shield(parent = document.body) {
  if (!lastTap || performance.now() - lastTap.timeStamp > SHIELD_MS) return;
  const cover = element("div", { className: "shield" });
  Object.assign(cover.style, { left: `${lastTap.clientX}px`, top: `${lastTap.clientY}px` });
  let timer = setTimeout(() => cover.remove(), SHIELD_MS);
  cover.onclick = () => {
    clearTimeout(timer);
    timer = setTimeout(() => cover.remove(), SHIELD_MS);
  };
  parent.append(cover);
}

export function closeSheet() {
  document.querySelector("dialog[open]")?.close();
  shield();
}

// Opens a sheet, and gives its form. `submit` gets the form's values.
export function openSheet(id, subject, submit) {
  document.querySelector("dialog[open]")?.close();
  const dialog = document.getElementById(id), form = dialog.querySelector("form");
  form.reset();
  delete dialog.dataset.typed;
  showProblems(form);
  form.querySelector(".subject")?.replaceChildren(subject);
  form.onsubmit = (event) => {
    event.preventDefault();
    submit(valuesOf(form), event.submitter);
  };
  dialog.showModal();
  shield(dialog);
  return form;
}

// By a button's data-opens. Each gets the fields of the button's card, the card's title, and all of its data.
export const actions = {};

document.addEventListener("click", (event) => (lastTap = event.detail ? event : null), true);
document.addEventListener("input", ({ target }) => target.closest("dialog")?.setAttribute("data-typed", ""));
document.addEventListener("click", ({ target }) => {
  if (target.matches("dialog:not([data-typed]), dialog .close")) closeSheet();
  if (target.dataset.opens) {
    const card = target.closest("[data-fields]");
    const subject = card?.querySelector(".title").textContent.trim();
    actions[target.dataset.opens](JSON.parse(card?.dataset.fields ?? "{}"), subject, { ...card?.dataset, ...target.dataset });
  }
});

// Only the browser knows the address by which it reaches the pages.
for (const link of document.querySelectorAll("[data-feed]")) {
  const address = location.origin + link.dataset.feed, field = link.closest("details").querySelector("input");
  link.href = address.replace(/^https?/, "webcal");
  Object.assign(field, { value: address, onfocus: () => field.select() });
}
