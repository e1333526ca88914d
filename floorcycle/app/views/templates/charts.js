// What all the charts share: the plan's data, its dates, and one way to draw.
"use strict";

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("data").textContent);
const view = { printing: false };

// Hues from Okabe and Ito's palette for colour-blind readers. A marker, dash, pattern or label always says the same.
const INK = "#1b2733",
  GREY = "#8793a0",
  RULE = "#e6eaee",
  BLUE = "#0072b2",
  SKY = "#56b4e9";
const ORANGE = "#e69f00",
  RED = "#d55e00",
  GREEN = "#009e73",
  PINK = "#cc79a7";
const FONT = getComputedStyle(document.body).fontFamily;
const DAY = 86400000;
const PRINT_WIDTH = 690,
  NARROW_WIDTH = 560;

// Times are UTC milliseconds and reach Plotly as text, so the reader's time zone plays no part.
const PER_DAY = plan.stepsPerDay,
  STEP = DAY / PER_DAY;
/** A calendar's steps as times. The steps of a working day fill its date. */
function clockOf({ firstDay, firstDate, offsets }) {
  const dates = offsets.map((offset) => Date.parse(firstDate) + offset * DAY);
  const dawn = (step) =>
    dates[Math.floor(step / PER_DAY) - firstDay] + (step - Math.floor(step / PER_DAY) * PER_DAY) * STEP;
  return { dates, dawn, duskBefore: (step) => dawn(step - 1) + STEP };
}
const clocks = plan.calendars.map(clockOf);
for (const firm of plan.firms) for (const each of [firm, ...firm.floors]) each.clock = clocks[firm.calendar];
// Ends, dispatches and windows count the site's steps, and work its own firm's.
const { dawn, duskBefore } = clocks[0];
const days = (steps) => Math.round((steps / PER_DAY) * 100) / 100;
const stamp = (time) => new Date(time).toISOString().slice(0, 16).replace("T", " ");
const dateText = (time) => new Date(time).toUTCString().slice(0, 16).replace(/, 0?/, " ");
// The steps of a day fill its date on a chart, but a tooltip gives the time on the clock.
const clockText = (share) =>
  PER_DAY > 1 ? ` ${stamp(Math.round(plan.dayStarts + share * plan.dayMinutes) * 60000).slice(11)}` : "";
const startText = (time) => dateText(time) + clockText((time % DAY) / DAY);
const finishText = (time) => dateText(time - STEP / 2) + clockText((((time - STEP / 2) % DAY) + STEP / 2) / DAY);
const momentTime = (moment) => Date.parse("0001-01-01") + (moment - PER_DAY) * STEP;
const todayTime = plan.today && Date.parse(plan.today.date);

const count = (n, noun) => `${n} ${noun}${Math.abs(n) === 1 ? "" : "s"}`;
const signed = (n) => (n > 0 ? `+${n}` : `−${-n}`);
const against = (steps) =>
  steps ? `${count(Math.abs(days(steps)), "day")} ${steps > 0 ? "after" : "before"} the baseline` : "on the baseline";
const least = (numbers) => numbers.reduce((a, b) => Math.min(a, b), Infinity);
const most = (numbers) => numbers.reduce((a, b) => Math.max(a, b), -Infinity);

// Plotly reads some tags and entities in any label as markup, so users' text goes through here.
const literal = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `12px ${FONT}`;
const textWidth = (text) => ruler.measureText(text).width;

/** How many of the letters fit a width. */
function fitting(letters, width) {
  let used = 0;
  const first = letters.findIndex((letter) => (used += textWidth(letter)) > width);
  return first < 0 ? letters.length : Math.max(first, 1);
}

/** Users' text on one line, cut to a width. */
function clipped(text, width) {
  const letters = [...text];
  return literal(textWidth(text) <= width ? text : `${letters.slice(0, fitting(letters, width - 12)).join("")}…`);
}

/** Users' text in lines that fit a tooltip on a phone. */
function wrapped(text) {
  const letters = [...text],
    lines = [];
  while (letters.length && lines.length < 8) {
    const fit = fitting(letters, 230),
      space = letters.lastIndexOf(" ", fit);
    lines.push(literal(letters.splice(0, fit < letters.length && space > 0 ? space + 1 : fit).join("")));
  }
  return lines.join("<br>");
}

const tip = (title, ...lines) => [`<b>${wrapped(title)}</b>`, ...lines.filter(Boolean)].join("<br>");

/** One firm's floor, with the steps of its activities and its rework spelled out. */
function activitiesOf(floor) {
  const cycle = plan.cycles[floor.cycle],
    layout = plan.layouts[floor.layout];
  const rework = (floor.rework ?? []).map((work) => ({
    ...work,
    isRework: true,
    duration: work.finish - work.start,
    buffer: 0,
  }));
  const work = cycle.names.map((name, n) => ({
    name,
    needs: cycle.needs[n],
    start: floor.first + layout.starts[n],
    finish: floor.first + layout.finishes[n],
    baselineStart: floor.baselineFirst + cycle.starts[n],
    baselineFinish: floor.baselineFirst + cycle.starts[n] + cycle.durations[n],
    overrun: layout.durations[n] - cycle.durations[n],
    duration: layout.durations[n],
    buffer: ["finished", "inferred"].includes(floor.facts?.[n]) ? 0 : layout.buffers[n],
    hold: floor.holds?.[n],
    fact: floor.facts?.[n],
  }));
  return [...work, ...rework];
}

const begins = (floor) => floor.clock.dawn(floor.first);
const widthOf = (element, printShare = 1) => (view.printing ? PRINT_WIDTH * printShare : element.clientWidth);

function dateAxis(from, to, width) {
  const ticks = Math.max(Math.floor(width / 72), 3),
    isDaily = (to - from) / DAY <= width / 44;
  return {
    type: "date",
    range: [stamp(from), stamp(to)],
    ...(isDaily ? { tickmode: "linear", dtick: DAY } : { tickmode: "auto", nticks: ticks + 1 }),
    tickangle: 0,
    ticks: "outside",
    tickcolor: GREY,
    tickformatstops: [
      { dtickrange: [null, 27 * DAY], value: isDaily ? "%a %-d\n%b %Y" : "%-d %b\n%Y" },
      { dtickrange: [27 * DAY, null], value: "%b\n%Y" },
    ],
  };
}

/** An axis of whole numbers, with at most about `ticks` of them named. */
function wholeAxis(span, ticks, title) {
  const rough = Math.max(span / ticks, 1),
    unit = 10 ** Math.floor(Math.log10(rough));
  const dtick = unit * [1, 2, 5, 10].find((step) => step * unit >= rough);
  return { tick0: 0, dtick, tickformat: "d", fixedrange: true, title: { text: title, standoff: 6 } };
}

const floorName = (floor) => plan.floorNames[floor - 1]?.[0] ?? String(floor);
const floorLabel = (floor) => plan.floorNames[floor - 1]?.[1] ?? `floor ${floor}`;
const floorTitle = (floor) => floorLabel(floor).replace(/^./, (first) => first.toUpperCase());

/** An axis of floors, which shows their names if they have some. Along the foot, a name needs more room. */
function floorAxis(span, ticks, isLevel = false) {
  if (!plan.floorNames.length) return wholeAxis(span, ticks, "Floor");
  const axis = wholeAxis(span, isLevel ? ticks / 2 : ticks, "");
  const tickvals = plan.floorNames.map((_, n) => n + 1).filter((floor) => (floor - 1) % axis.dtick === 0);
  return { ...axis, tickmode: "array", tickvals, ticktext: tickvals.map((n) => literal(floorName(n))), automargin: true };
}

/** Today's line and its entry in the legend, if it falls between two times. */
function todayLine(from, to) {
  if (!plan.today || todayTime < from || todayTime > to) return [];
  const x = stamp(todayTime),
    name = `Today, ${dateText(todayTime).slice(4)}`;
  const line = { color: INK, width: 1.5, dash: "4px,3px" };
  return [{ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line, name, showlegend: true }];
}

/** Fill a container with a figure for each [title, remark], and return their empty charts. */
function tilesIn(container, captions) {
  const add = (parent, tag) => parent.appendChild(document.createElement(tag));
  container.querySelectorAll(".chart").forEach((chart) => Plotly.purge(chart));
  container.replaceChildren();
  return captions.map(([title, remark]) => {
    const figure = add(container, "figure"),
      caption = add(figure, "figcaption");
    add(caption, "strong").textContent = title;
    caption.append(` · ${remark}`);
    return Object.assign(add(figure, "div"), { className: "chart" });
  });
}

function draw(element, traces, layout) {
  const axis = { gridcolor: RULE, zeroline: false, linecolor: GREY };
  const corner = { x: 0, y: 1, xref: "container", yref: "container", yanchor: "top" };
  const legend = { ...corner, orientation: "h", traceorder: "normal" };
  const hasMouse = matchMedia("(pointer: fine)").matches;
  // Not Plotly.react: a double click would then go back to the first floor's dates.
  Plotly.newPlot(
    element,
    traces.map((trace) => ({ hoverinfo: trace.hovertext ? "text" : "skip", ...trace })),
    {
      width: widthOf(element),
      font: { family: FONT, size: 12, color: INK },
      margin: { l: 48, r: 16, t: 10, b: 42 },
      showlegend: true,
      legend,
      hovermode: "closest",
      hoverlabel: { bgcolor: "#fff", bordercolor: GREY, align: "left", font: { family: FONT, size: 12, color: INK } },
      dragmode: hasMouse ? "zoom" : false, // a finger must scroll the page
      barmode: "overlay",
      ...layout,
      xaxis: { ...axis, showline: true, ...layout.xaxis },
      yaxis: { ...axis, ...layout.yaxis },
    },
    // Plotly's tool bar would offer to upload the chart.
    { displayModeBar: false, showSendToCloud: false, typesetMath: false, doubleClick: "reset" },
  );
}
