// Keeps a page up to date, and posts to the server. Each element with data-live is replaced when the server's differs.

const BUSY_MS = 1000, IDLE_MS = 15000, TOAST_MS = 6000;
const NO_CONNECTION = "No connection. The dates on this page may be old.";
const shown = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.outerHTML]));
let timer, toastTimer, asked = 0, busyLooks = 0;

export async function refresh() {
  clearTimeout(timer);
  if (document.hidden) return; // nobody is looking, so nothing may count as seen
  const number = ++asked;
  let trouble = "", text;
  try {
    const answer = await fetch(document.querySelector("[data-source]")?.dataset.source ?? location.href);
    if (answer.ok) text = await answer.text();
    else trouble = (await answer.json()).detail;
  } catch {
    trouble = NO_CONNECTION;
  }
  if (number !== asked) return;
  Object.assign(document.getElementById("offline"), { textContent: trouble, hidden: !trouble });
  if (text) show(new DOMParser().parseFromString(text, "text/html"));
  planNextLook();
}

function planNextLook() {
  // A report may wait for hours, as when the deployments are paused, so the looks slow down.
  busyLooks = document.querySelector("[data-busy]") ? busyLooks + 1 : 0;
  timer = setTimeout(refresh, busyLooks ? Math.min(BUSY_MS * (1 + busyLooks / 30), IDLE_MS) : IDLE_MS);
}

function show(page) {
  if (document.querySelector("[data-reloads]") && !page.querySelector("[data-reloads]")) return location.reload();
  for (const [id, before] of shown) {
    const part = page.getElementById(id), old = document.getElementById(id);
    if (!part || part.outerHTML === before) continue;
    shown.set(id, part.outerHTML);
    for (const open of old.querySelectorAll("details[open]")) page.getElementById(open.id)?.setAttribute("open", "");
    old.replaceWith(part);
  }
}

export function toast(text) {
  const element = Object.assign(document.getElementById("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (element.hidden = true), TOAST_MS);
}

// Gives the server's answer. It has `problems` if nothing was done.
export async function post(address, body) {
  let answer;
  try {
    const response = await fetch(address, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });
    answer = await response.json();
    if (!response.ok) answer = { problems: answer.errors?.map((error) => error.reason) ?? [answer.detail] };
  } catch {
    answer = { problems: ["No connection, so it may not have been sent. Try again: it will not count twice."] };
  }
  if (answer.message) toast(answer.message);
  busyLooks = 0;
  if (!answer.problems) refresh();
  return answer;
}

document.addEventListener("visibilitychange", refresh);
addEventListener("online", refresh);
planNextLook();
