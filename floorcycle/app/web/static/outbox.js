// Reports stay here, on the phone, until the server has them. All pages and tabs of one server share the outbox.
//
// An entry has an `id`, by which the server knows a second try; the `address` and `fields` to post, with a `query`;
// a `card`, whose entries go in order; and a `state`: waiting, sent, asked (a question) or refused, with `notes`.

import { problemsOf, refresh, request, toast } from "./live.js";

const PREFIX = "floorcycle-outbox:";
const FIRST_RETRY_MS = 2000, LAST_RETRY_MS = 30000;
const REFUSALS = [400, 403, 404, 413, 422];
const unsaved = new Map(), underWay = new Set();
let timer, pause = FIRST_RETRY_MS;

export function newId() {
  const letters = crypto.getRandomValues(new Uint8Array(8));
  return `W-${Array.from(letters, (n) => "0123456789ABCDEFGHJKMNPQRSTVWXYZ"[n % 32]).join("")}`;
}

// Whether a reload would keep everything. A browser may have its storage full, or switched off.
export const isSaved = () => !unsaved.size;

export function entries() {
  const found = new Map();
  try {
    for (const key of Object.keys(localStorage)) {
      if (key.startsWith(PREFIX)) found.set(key, JSON.parse(localStorage.getItem(key)));
    }
  } catch {}
  return [...new Map([...found, ...unsaved]).values()].sort((a, b) => a.order - b.order);
}

export const find = (id) => entries().find((entry) => entry.id === id);

function save(entry) {
  try {
    localStorage.setItem(PREFIX + entry.id, JSON.stringify(entry));
    unsaved.delete(PREFIX + entry.id);
  } catch {
    unsaved.set(PREFIX + entry.id, entry);
  }
  dispatchEvent(new Event("redraw"));
}

export function drop(entry) {
  unsaved.delete(PREFIX + entry.id);
  try {
    localStorage.removeItem(PREFIX + entry.id);
  } catch {}
  dispatchEvent(new Event("redraw"));
}

export function add(entry) {
  const order = Math.max(0, ...entries().map((each) => each.order)) + 1;
  save({ ...entry, id: newId(), order, state: "waiting", notes: [], made: Date.now() });
  sendAll();
}

export function confirm(entry) {
  save({ ...entry, query: { ...entry.query, confirmed: true }, state: "waiting", notes: [] });
  sendAll();
}

// A request that hangs holds up only the later ones of its own card.
function sendAll() {
  const busy = new Set();
  for (const entry of entries().filter(({ state }) => state === "waiting")) {
    if (!busy.has(entry.card) && !underWay.has(entry.id)) send(entry);
    busy.add(entry.card);
  }
}

async function send({ id, address, query, fields }) {
  const url = new URL(address, location.href);
  for (const [name, value] of Object.entries({ ...query, sending: id })) url.searchParams.set(name, value);
  underWay.add(id);
  const answer = await request(url, { method: "POST", body: JSON.stringify(fields) });
  underWay.delete(id);
  const entry = find(id); // it may have been cancelled meanwhile, or sent by another tab
  if (entry?.state !== "waiting") return sendAll();
  if (!answer?.json || !(answer.response.ok || REFUSALS.includes(answer.response.status))) {
    save({ ...entry, notes: answer?.json ? problemsOf(answer) : [], hasFailed: true });
    clearTimeout(timer);
    timer = setTimeout(sendAll, pause);
    pause = Math.min(2 * pause, LAST_RETRY_MS);
    return;
  }
  pause = FIRST_RETRY_MS;
  const { question, message } = answer.json, problems = problemsOf(answer);
  if (question || problems) {
    save({ ...entry, state: question ? "asked" : "refused", notes: problems ?? [question] });
    dispatchEvent(new CustomEvent("answered", { detail: id }));
  } else {
    save({ ...entry, state: "sent", notes: [], sent: Date.now() });
    if (message) toast(message);
    refresh(true);
  }
  sendAll();
}

// What was sent stays on its card until the page itself shows it.
addEventListener("looked", ({ detail: { response, began } }) => {
  if (!response.ok) return;
  for (const entry of entries()) if (entry.state === "sent" && entry.sent <= began) drop(entry);
  sendAll();
});
addEventListener("online", sendAll);
addEventListener("storage", () => dispatchEvent(new Event("redraw")));
addEventListener("beforeunload", (event) => isSaved() || event.preventDefault());
document.addEventListener("visibilitychange", sendAll);
sendAll();
