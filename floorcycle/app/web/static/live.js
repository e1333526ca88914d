// Keeps a page up to date. Each element with data-live is replaced when the server's differs.
// The event "looked" tells of each answer, and "redraw" of each try.

import { age, minutesOld, setClock } from "./clock.js";

const BUSY_MS = 1000, IDLE_MS = 15000, TOAST_MS = 6000, TIMEOUT_MS = 10000;
const shown = new Map([...document.querySelectorAll("[data-live]")].map((part) => [part.id, part.outerHTML]));
let timer, toastTimer, asked = 0, answered = 0, busyLooks = 0;

// Gives the response with its text and its JSON, or null if no whole answer came in time.
export async function request(address, options = {}, timeout = TIMEOUT_MS) {
  const stop = new AbortController(), timer = setTimeout(() => stop.abort(), timeout); // older phones lack AbortSignal.timeout
  try {
    const response = await fetch(address, { ...options, signal: stop.signal });
    const text = await response.text();
    return { response, text, json: response.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : null };
  } catch {
    return null;
  } finally {
    clearTimeout(timer);
  }
}

// What the server holds against a request, if anything.
export function problemsOf({ response, json }) {
  return response.ok ? json?.problems : (json?.errors?.map((error) => error.reason) ?? [json?.detail ?? "The server cannot be reached."]);
}

export async function refresh(expectsNews = false) {
  clearTimeout(timer);
  if (document.hidden) return;
  if (expectsNews) busyLooks = 0;
  const number = ++asked, began = Date.now(), answer = await request(location.href);
  if (number < answered) return;
  const page = answer?.response.ok && new DOMParser().parseFromString(answer.text, "text/html");
  const isOurs = page && page.getElementById("messages"); // and not, say, a guest network's sign-in page
  if (isOurs) {
    answered = number;
    setClock(page);
    show(page);
  }
  if (isOurs || answer?.json) dispatchEvent(new CustomEvent("looked", { detail: { ...answer, began } }));
  warn(isOurs ? "" : `${answer?.json?.detail ?? "No signal."} ${age()}`);
  dispatchEvent(new Event("redraw"));
  if (number === asked) planNextLook();
}

function warn(text) {
  Object.assign(document.getElementById("offline"), { textContent: text, hidden: !text });
}

function planNextLook() {
  // A report may wait for hours, as when the deployments are paused, so the looks slow down.
  busyLooks = document.querySelector("[data-busy]") ? busyLooks + 1 : 0;
  timer = setTimeout(refresh, busyLooks ? Math.min(BUSY_MS * (1 + busyLooks / 30), IDLE_MS) : IDLE_MS);
}

function show(page) {
  const waits = (each) => Boolean(each.querySelector("[data-reloads]"));
  if (waits(document) && !waits(page)) return location.reload();
  for (const [id, before] of shown) {
    const part = page.getElementById(id), old = document.getElementById(id);
    if (!part || part.outerHTML === before) continue;
    shown.set(id, part.outerHTML);
    for (const open of old.querySelectorAll("details[open]")) page.getElementById(open.id)?.setAttribute("open", "");
    old.replaceWith(part);
  }
}

export function toast(text, className = "") {
  const element = Object.assign(document.getElementById("toast"), { textContent: text, className, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (element.hidden = true), TOAST_MS);
}

// After a pause, the page says how old it is until the server has answered.
export function wake() {
  if (minutesOld() > 1) warn(`${age()} Looking for news…`);
  dispatchEvent(new Event("redraw"));
  refresh();
}

document.addEventListener("visibilitychange", wake);
addEventListener("online", wake);
planNextLook();
