// The date and time at the site, whatever the phone's clock and time zone say. They are held as if they were UTC.

const KEY = `floorcycle-clock:${location.pathname}`;
let drawn = Date.parse(document.body.dataset.clock), planned = document.body.dataset.today ?? "";
let ahead = drawn - Date.now();
try {
  ahead = Number(localStorage.getItem(KEY) ?? ahead); // this may be an old copy of the page
} catch {}

export function setClock(page) {
  drawn = Date.parse(page.body.dataset.clock);
  planned = page.body.dataset.today ?? "";
  ahead = drawn - Date.now();
  try {
    if (drawn) localStorage.setItem(KEY, ahead);
  } catch {}
}

// Such as "2027-08-02 14:05".
export const now = () => new Date(Math.max(Date.now() + ahead, drawn)).toISOString().slice(0, 16).replace("T", " ");

// The plan's own date counts if the planner has run ahead of the clock.
export const today = () => [now().slice(0, 10), planned].sort()[1];

export function dayName(date) {
  const parts = { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" };
  return new Date(date).toLocaleDateString("en-GB", parts).replace(",", "");
}

export const minutesOld = () => Math.max(Math.floor((Date.now() + ahead - drawn) / 60000), 0);

export function age() {
  if (!drawn) return "This page may be old.";
  const minutes = minutesOld();
  const [count, unit] = minutes < 120 ? [minutes, "minute"] : minutes < 2880 ? [minutes / 60, "hour"] : [minutes / 1440, "day"];
  const ago = minutes ? new Intl.RelativeTimeFormat("en").format(-Math.floor(count), unit) : "just now";
  return `This page is from ${dayName(drawn)} ${new Date(drawn).toISOString().slice(11, 16)}, ${ago}.`;
}
