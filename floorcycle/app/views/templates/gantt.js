// One floor's Gantt chart. It holds a printed page of rows at a time, so any size of floor draws at once.

const MOST_ROWS = 50;

/** The rows of some firms' floor: for each a heading, its work by start, and its end or delivery. */
function ganttRows(number, firms, sought) {
  const floorOf = (firm) => firm.floors.find((floor) => floor.floor === number);
  const sent = (firm, label) =>
    floorOf(firm).deliveries.map((delivery) => ({
      ...{ kind: "delivery", firm, floor: floorOf(firm), delivery },
      label: ["Delivery", delivery.id, label].filter(Boolean).join(" "),
    }));
  const group = (firm) => {
    const floor = floorOf(firm);
    if (!floor) return [];
    const work = activitiesOf(floor)
      .filter((activity) => activity.name.toLowerCase().includes(sought))
      .sort((a, b) => a.start - b.start)
      .map((activity) => ({ kind: "work", label: activity.name, firm, floor, ...activity }));
    if (!work.length) return [];
    const last = firm.site ? [{ kind: "end", label: "Floor ends", firm, floor }] : sent(firm);
    return [{ kind: "heading", label: firm.name, firm, floor }, ...work, ...last];
  };
  const rows = firms.flatMap(group);
  if (firms.length > 1 || !firms[0].site || sought) return rows;
  const deliveries = factories.filter(floorOf).flatMap((firm) => sent(firm, `from ${firm.id}`));
  return [...rows, ...deliveries.map((row) => ({ ...row, isGuest: true }))];
}

function pagesOf(rows) {
  const size = Math.ceil(rows.length / Math.ceil(rows.length / MOST_ROWS)),
    pages = [];
  for (let first = 0; first < rows.length; first += size) pages.push({ first, rows: rows.slice(first, first + size) });
  return pages;
}

/** Collects the marks of one chart, as a trace for each entry of its key. */
class GanttMarks {
  constructor() {
    const hatched = (shape, color) => ({
      color: "#fff",
      pattern: { shape, fgcolor: color, bgcolor: "#fff", size: 5, solidity: 0.3 },
      line: { color, width: 0.6 },
    });
    const bars = (marker) => ({ type: "bar", orientation: "h", marker, base: [], width: [] });
    const points = (marker) => ({ mode: "markers", marker: { size: 10, color: INK, ...marker } });
    this.traces = {
      stoppage: { ...bars(hatched("x", RED)), opacity: 0.45 },
      kept: bars({ color: BLUE }),
      moved: bars({ color: ORANGE }),
      finished: bars({ color: "#00664a" }),
      started: bars({ color: "#5cc3a4" }),
      inferred: bars({ color: "#7f9c92" }),
      rework: bars({ color: PINK }),
      baseline: bars({ color: "#566472" }),
      buffer: bars(hatched("/", SKY)),
      window: bars({ color: "#c5ebdf", line: { color: GREEN, width: 1 } }),
      road: bars({ color: INK }),
      arrival: points({ symbol: "triangle-down" }),
      milestone: points({ symbol: "diamond" }),
      baselineEnd: points({ symbol: "diamond-open", size: 13, color: "#566472" }),
      hold: points({ symbol: "triangle-right", color: RED }),
      note: { mode: "text", text: [], textposition: "middle right", textfont: { size: 11 }, cliponaxis: false },
    };
    for (const [name, trace] of Object.entries(this.traces))
      Object.assign(trace, { name, x: [], y: [], hovertext: [] });
    this.times = [];
  }

  add(kind, values) {
    for (const [key, value] of Object.entries(values)) this.traces[kind][key].push(value);
  }

  bar(kind, y, width, from, to, hovertext) {
    if (to <= from) return;
    this.add(kind, { base: stamp(from), x: to - from, y, width, hovertext });
    this.times.push(from, to);
  }

  point(kind, y, time, hovertext) {
    this.add(kind, { x: stamp(time), y, hovertext });
    this.times.push(time);
  }

  note(y, time, text) {
    if (text) this.add("note", { x: stamp(time), y, text: ` ${text}`, hovertext: "" });
  }
}

function markWork(marks, row, y, thick) {
  const { dawn, duskBefore } = row.floor.clock;
  const late = row.isRework ? 0 : row.start - row.baselineStart,
    takesTime = row.finish > row.start;
  const from = dawn(row.start),
    to = takesTime ? duskBefore(row.finish) : from;
  const isAssumed = plan.today && !row.fact && !row.isRework && from < todayTime;
  const text = tip(
    row.name,
    takesTime ? `${startText(from)} to ${finishText(to)}` : startText(from),
    row.fact === "inferred" ? "Inferred: later work had to wait for it" : row.fact && `Reported as ${row.fact}`,
    isAssumed && "Assumed: nobody has reported on it",
    !row.isRework && `Starts ${against(late)}`,
    !row.fact && `${count(days(row.duration), "day")} of work, ${count(days(row.buffer), "day")} of buffer`,
    row.overrun && `Reported: ${count(Math.abs(days(row.overrun)), "day")} ${row.overrun > 0 ? "longer" : "less"}`,
    row.hold && `Held until ${dateText(Date.parse(row.hold))}`,
  );
  const kind = row.fact ?? (row.isRework ? "rework" : late ? "moved" : "kept");
  if (takesTime) marks.bar(kind, y - thick * 0.15, thick, from, to, text);
  else marks.point("milestone", y, from, text);
  if (row.isRework) return;
  if (row.baselineFinish === row.baselineStart) marks.point("baselineEnd", y, dawn(row.baselineStart), text);
  else
    marks.bar(
      "baseline",
      y + thick * 0.55,
      thick * 0.25,
      dawn(row.baselineStart),
      duskBefore(row.baselineFinish),
      text,
    );
  let free = row.finish;
  for (let left = row.buffer; left > 0; free++) left -= !row.firm.stopped.includes(free);
  const freeUntil = row.buffer ? duskBefore(free) : to;
  marks.bar("buffer", y - thick * 0.15, thick, to, freeUntil, text);
  if (row.hold && Date.parse(row.hold) >= begins(row.floor)) marks.point("hold", y, Date.parse(row.hold), text);
  const reported = row.overrun && `${row.overrun > 0 ? "overrun" : "shorter by"} ${Math.abs(days(row.overrun))}`;
  const sign = row.fact === "finished" ? "✓" : plan.hasFacts && isAssumed && "unconfirmed";
  marks.note(y - thick * 0.15, freeUntil, [late && signed(days(late)), reported, sign].filter(Boolean).join(", "));
}

function markEnd(marks, { firm, floor }, y) {
  const late = floor.end - floor.baselineEnd;
  const text = tip(`${firm.name} ends ${floorLabel(floor.floor)}`, finishText(duskBefore(floor.end)), against(late));
  marks.point("baselineEnd", y, duskBefore(floor.baselineEnd), text);
  marks.point("milestone", y, duskBefore(floor.end), text);
  marks.note(y, duskBefore(Math.max(floor.end, floor.baselineEnd)), late && ` ${signed(days(late))}`);
}

function markDelivery(marks, { firm, delivery }, y, thick) {
  const { dispatch, agreed, arrival, opens, closes, used } = delivery;
  const missed = Math.max(opens - arrival, arrival - closes, 0);
  const text = tip(
    `Delivery ${delivery.id} from ${firm.id}`.replace("  ", " "),
    `Dispatch ${startText(dawn(dispatch))}`,
    `Arrives ${startText(dawn(arrival))}, ${against(arrival - agreed)}`,
    `Window ${startText(dawn(opens))} to ${startText(dawn(closes))}`,
    `First used ${startText(dawn(used))}`,
  );
  marks.bar("window", y, thick * 1.3, dawn(opens), duskBefore(closes + 1), text);
  marks.bar("road", y, thick * 0.16, dawn(dispatch), dawn(arrival), text);
  marks.point("arrival", y, dawn(arrival) + STEP / 2, text);
  marks.note(
    y,
    duskBefore(Math.max(arrival, closes) + 1),
    missed && `${count(days(missed), "day")} ${arrival < opens ? "early" : "late"}`,
  );
}

/** Each firm's stopped days across its own rows. They do not widen the chart. */
function markStoppages(marks, rows, from, to) {
  for (const firm of new Set(rows.map((row) => row.firm))) {
    const own = rows.flatMap((row, y) => (row.firm === firm && row.kind === "work" ? [y] : []));
    const { dawn } = firm.clock;
    for (const step of own.length ? firm.stopped : []) {
      if (!(dawn(step) >= from && dawn(step) < to)) continue;
      const hovertext = tip(`${firm.name} is stopped`, startText(dawn(step)));
      marks.add("stoppage", {
        base: stamp(dawn(step)),
        x: STEP,
        y: (own[0] + own.at(-1)) / 2,
        width: own.length,
        hovertext,
      });
    }
  }
}

/** Grey bands over the days that none of these rows works, unless they would be too thin to see. */
function daysOff(rows, from, to, width) {
  if ((to - from) / DAY > width / 2) return [];
  const working = new Set(rows.filter((row) => !row.isGuest).map((row) => row.firm.clock));
  const times = [...new Set([...working].flatMap((clock) => clock.dates))].sort((a, b) => a - b);
  return times
    .map((time, n) => [time + DAY, times[n + 1]])
    .filter(([first, last]) => last > first && last > from && first < to)
    .map(([first, last]) => ({
      ...{ type: "rect", x0: stamp(first), x1: stamp(last), yref: "paper", y0: 0, y1: 1, layer: "below" },
      ...{ fillcolor: "#eef1f4", line: { width: 0 } },
    }));
}

/** The key lists only what the chart holds. */
function showKey(kinds) {
  for (const entry of byId("key").children) entry.hidden = !kinds.includes(entry.dataset.kind);
}

function drawGantt(rows) {
  const element = byId("gantt");
  element.hidden = byId("key").hidden = !rows.length;
  byId("no-rows").hidden = rows.length > 0;
  if (!rows.length) return;
  // On a phone each name stands above its bar, which leaves both the full width.
  const width = widthOf(element),
    isNarrow = width < NARROW_WIDTH;
  const thick = isNarrow ? 0.3 : 0.56,
    rowHeight = isNarrow ? 33 : view.printing ? 15 : 20;
  const marks = new GanttMarks(),
    markers = { work: markWork, end: markEnd, delivery: markDelivery };
  rows.forEach((row, y) => markers[row.kind]?.(marks, row, y + (isNarrow ? 0.2 : 0), thick));
  const room = isNarrow ? width - 20 : Math.min(most(rows.map((row) => textWidth(row.label))) + 16, width * 0.3);
  const left = isNarrow ? 4 : room + 8,
    perPixel = (most(marks.times) - least(marks.times) + DAY) / (width - left);
  const from = least(marks.times) - 14 * perPixel,
    to = most(marks.times) + 64 * perPixel;
  markStoppages(marks, rows, from, to);
  const labels = rows.map((row, y) => ({
    text: row.kind === "heading" ? `<b>${clipped(row.label, room * 0.9)}</b>` : clipped(row.label, room),
    ...{ xref: "paper", x: 0, xanchor: "left", xshift: isNarrow ? 0 : -left, showarrow: false },
    y: isNarrow && row.kind !== "heading" ? y - 0.26 : y,
    font: { size: view.printing ? 11 : 12 },
  }));
  const rule = (y) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { color: GREY, width: 1 } });
  const rules = rows.flatMap((row, y) => (y && row.kind === "heading" ? [rule(y - 0.5)] : []));
  const traces = Object.values(marks.traces).filter((trace) => trace.x.length);
  const off = daysOff(rows, from, to, width - left),
    today = todayLine(from, to);
  showKey([...traces.map((trace) => trace.name), off.length && "off", today.length && "today"]);
  const axis = dateAxis(from, to, width - left);
  // An empty trace makes Plotly repeat the dates above the chart.
  const above = { x: [stamp(from)], y: [null], xaxis: "x2" };
  draw(element, [...traces, above], {
    height: rows.length * rowHeight + 84,
    margin: { l: left, r: 12, t: 42, b: 42 },
    showlegend: false,
    xaxis: axis,
    xaxis2: { ...axis, overlaying: "x", matches: "x", side: "top", showgrid: false },
    yaxis: { range: [rows.length - 0.3, -0.5], tick0: 0.5, dtick: 1, showticklabels: false, fixedrange: true },
    annotations: labels,
    shapes: [...off, ...rules, ...today],
  });
}
