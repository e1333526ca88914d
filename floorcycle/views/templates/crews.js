// Crew load against size: a small chart for each resource of the firms in the Gantt chart.

const FIRST_LOADS = 6;

function loadsOf(firm, floor) {
  const cycle = plan.cycles[floor.cycle],
    first = firstStart(floor),
    stopped = new Set(firm.stopped);
  const activities = activitiesOf(floor);
  return cycle.resources.map((resource, k) => {
    const used = new Array(Math.max(floor.end - first, 1)).fill(0);
    for (const { start, finish, needs } of activities) {
      for (let day = start; day < finish; day++) if (!stopped.has(day)) used[day - first] += needs[k];
    }
    return { firm, resource, first, used, size: cycle.crew[k], extra: plan.layouts[floor.layout].extra[k] };
  });
}

function drawLoad(element, { first, used, size, extra }) {
  const from = dawn(first),
    to = duskBefore(first + used.length),
    width = widthOf(element, 0.48);
  const level = (y, line) => ({ mode: "lines", x: [stamp(from), stamp(to)], y: [y, y], line });
  const bars = {
    type: "bar",
    x: used.map((_, n) => stamp(dawn(first + n))),
    y: used,
    offset: 0,
    width: DAY,
    marker: { color: SKY, line: { color: "#fff", width: used.length < 80 ? 0.5 : 0 } },
    hovertext: used.map((crew, n) => `${dateText(dawn(first + n))}: ${crew} of ${size + extra}`),
  };
  const levels = [level(size, { color: INK, width: 2 })];
  if (extra) levels.push(level(size + extra, { color: RED, width: 2, dash: "6px,3px" }));
  draw(element, [bars, ...levels], {
    width,
    height: 150,
    margin: { l: 32, r: 16, t: 4, b: 40 },
    showlegend: false,
    xaxis: { ...dateAxis(from, to, width), showgrid: false },
    yaxis: { ...wholeAxis(size + extra, 4, ""), range: [0, Math.max(size + extra, 1) * 1.12] },
    shapes: todayLine(from, to),
  });
}

function drawLoads(rows) {
  const floors = new Map(rows.filter((row) => !row.isGuest).map((row) => [row.firm, row.floor]));
  const loads = [...floors].flatMap(([firm, floor]) => loadsOf(firm, floor)).filter((load) => load.used.some(Boolean));
  const shown = view.allLoads ? loads : loads.slice(0, FIRST_LOADS),
    tiles = byId("loads");
  byId("load-part").hidden = !loads.length;
  byId("all-loads").hidden = shown.length === loads.length;
  byId("all-loads").textContent = `Show all ${loads.length} crews`;
  tiles.querySelectorAll(".chart").forEach((chart) => Plotly.purge(chart));
  tiles.replaceChildren();
  for (const load of shown) {
    const add = (parent, tag) => parent.appendChild(document.createElement(tag));
    const figure = add(tiles, "figure"),
      caption = add(figure, "figcaption"),
      chart = add(figure, "div");
    const share = load.used.reduce((a, b) => a + b) / (load.used.length * (load.size + load.extra));
    add(caption, "strong").textContent = `${firmName(load.firm)}: ${load.resource}`;
    caption.append(
      ` · crew of ${load.size}${load.extra ? ` + ${load.extra} extra` : ""}, ${Math.round(share * 100)}% used`,
    );
    chart.className = "chart";
    drawLoad(chart, load);
  }
}
