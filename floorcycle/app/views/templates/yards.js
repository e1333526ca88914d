// Each factory's yard stock over time, with its closures.

const FIRST_YARDS = 6;
const SHORTEST_CLOSURE = 4 * DAY;

/** The runs of days off that are longer than a weekend, as pairs of times. */
const closuresOf = ({ dates }) =>
  dates.map((time, n) => [time + DAY, dates[n + 1]]).filter(([from, to]) => to - from >= SHORTEST_CLOSURE);

function drawYard(element, { firm, unit, stock }, share) {
  const times = stock.map(([moment]) => momentTime(moment)),
    width = widthOf(element, share);
  const from = Math.min(begins(firm.floors[0]), times[0]),
    to = times.at(-1);
  const area = {
    ...{ mode: "lines", fill: "tozeroy", fillcolor: "#cfe8f7", line: { shape: "hv", color: BLUE, width: 1.5 } },
    showlegend: false,
    x: [from, ...times].map(stamp),
    y: [0, ...stock.map(([, amount]) => amount)],
    hovertext: ["", ...stock.map(([, amount], n) => `${startText(times[n])}: ${amount} ${unit}`)],
  };
  const closed = closuresOf(firm.clock).filter(([first, last]) => last > from && first < to);
  const bands = closed.map(([first, last], n) => ({
    ...{ type: "rect", x0: stamp(first), x1: stamp(last), yref: "paper", y0: 0, y1: 1, line: { width: 0 } },
    ...{ fillcolor: "rgba(135,147,160,.3)", name: "Closed", showlegend: !n },
  }));
  draw(element, [area], {
    width,
    height: 220,
    xaxis: dateAxis(from, to, width),
    yaxis: { ...wholeAxis(most(area.y), 4, unit), rangemode: "tozero" },
    shapes: [...bands, ...todayLine(from, to)],
  });
}

function drawYards() {
  if (!byId("yards")) return;
  const yards = plan.yards.map((yard) => ({ ...yard, firm: factories.find(({ id }) => id === yard.id) }));
  const shown = view.allYards ? yards : yards.slice(0, FIRST_YARDS);
  byId("all-yards").hidden = shown.length === yards.length;
  byId("all-yards").textContent = `Show all ${yards.length} yards`;
  const charts = tilesIn(
    byId("yards"),
    shown.map((yard) => [yard.id, "yard stock"]),
  );
  shown.forEach((yard, n) => drawYard(charts[n], yard, shown.length > 1 ? 0.48 : 1));
}
