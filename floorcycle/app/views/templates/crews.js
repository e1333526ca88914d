// Crew load against size: a small chart for each resource of the firms in the Gantt chart.

const FIRST_LOADS = 6;

/** A floor's crews while it is open, with the work of all the floors that share them. */
function loadsOf(firm, floor) {
  const cycle = plan.cycles[floor.cycle],
    { first, stop, clock } = floor,
    stopped = new Set(firm.stopped);
  const shares = (other) => other === floor || (firm.overlaps && other.first < stop && other.stop > first);
  const sum = (spells, step) =>
    spells.reduce((total, { first, stop, amount }) => total + amount * (first <= step && step < stop), 0);
  return cycle.resources.map((resource, k) => {
    const used = new Array(Math.max(stop - first, 1)).fill(0);
    const short = firm.shortages.filter((shortage) => shortage.resource === resource);
    const sizes = used.map((_, n) => Math.max(cycle.crew[k] - sum(short, first + n), 0));
    for (const other of firm.floors.filter((other) => shares(other) || other.rework)) {
      const at = plan.cycles[other.cycle].resources.indexOf(resource);
      for (const { start, finish, needs } of activitiesOf(other).filter((work) => shares(other) || work.isRework))
        for (let step = Math.max(start, first); step < Math.min(finish, stop); step++)
          if (!stopped.has(step)) used[step - first] += Math.min(needs[at] ?? 0, sizes[step - first]);
    }
    const booked = firm.bookings.filter((booking) => booking.resource === resource);
    const extras = used.map((_, n) => plan.layouts[floor.layout].extra[k] + sum(booked, first + n));
    return { firm, resource, clock, first, used, size: cycle.crew[k], sizes, extras, extra: most(extras) };
  });
}

function drawLoad(element, { clock, first, used, size, sizes, extras, extra }) {
  const from = clock.dawn(first),
    to = clock.duskBefore(first + used.length),
    width = widthOf(element, 0.48);
  const times = used.map((_, n) => clock.dawn(first + n));
  const level = (sizes, line) => ({
    ...{ mode: "lines", x: [...times, to].map(stamp), y: [...sizes, sizes.at(-1)] },
    line: { shape: "hv", ...line },
  });
  const bars = {
    type: "bar",
    x: times.map(stamp),
    y: used,
    offset: 0,
    width: STEP,
    marker: { color: SKY, line: { color: "#fff", width: used.length < 80 ? 0.5 : 0 } },
    hovertext: used.map((crew, n) => `${startText(times[n])}: ${crew} of ${sizes[n] + extras[n]}`),
  };
  const withExtra = sizes.map((own, n) => own + extras[n]);
  const levels = [level(sizes, { color: INK, width: 2 })];
  if (extra) levels.unshift(level(withExtra, { color: RED, width: 2, dash: "6px,3px" }));
  draw(element, [bars, ...levels], {
    width,
    height: 150,
    margin: { l: 32, r: 16, t: 4, b: 40 },
    showlegend: false,
    xaxis: { ...dateAxis(from, to, width), showgrid: false },
    yaxis: { ...wholeAxis(size + extra, 4, ""), range: [0, most([size + extra, 1, ...used]) * 1.12] },
    shapes: todayLine(from, to),
  });
}

function drawLoads(rows) {
  const floors = new Map(rows.filter((row) => !row.isGuest).map((row) => [row.firm, row.floor]));
  const loads = [...floors].flatMap(([firm, floor]) => loadsOf(firm, floor)).filter((load) => load.used.some(Boolean));
  const shown = view.allLoads ? loads : loads.slice(0, FIRST_LOADS);
  byId("load-part").hidden = !loads.length;
  byId("all-loads").hidden = shown.length === loads.length;
  byId("all-loads").textContent = `Show all ${loads.length} crews`;
  const captions = shown.map(({ firm, resource, used, size, sizes, extras, extra }) => {
    const share = used.reduce((a, b) => a + b) / extras.reduce((sum, more, n) => sum + sizes[n] + more, 0);
    const crew = `crew of ${size}${extra ? ` + ${extra} extra` : ""}, ${Math.round(share * 100)}% used`;
    return [`${firm.name}: ${resource}`, crew];
  });
  tilesIn(byId("loads"), captions).forEach((chart, n) => drawLoad(chart, shown[n]));
}
