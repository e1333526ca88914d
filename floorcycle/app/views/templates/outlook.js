// The frontier, the forecast and the advice. The page has a place for each only if there is something to draw.

function drawFrontier() {
  const element = byId("frontier");
  if (!element) return;
  const trace = (points, look) => ({
    x: points.map((point) => point.days),
    y: points.map((point) => point.cost),
    hovertext: points.map(
      (point) => `${count(point.days, "day")} of work: crew cost ${point.cost.toLocaleString("en")}`,
    ),
    ...look,
  });
  const all = trace(plan.frontier, { name: "Cheapest crews", mode: "lines+markers", marker: { color: BLUE, size: 8 } });
  const star = { symbol: "star", size: 18, color: ORANGE, line: { color: INK, width: 1 } };
  const chosen = trace(
    plan.frontier.filter((point) => point.chosen),
    { name: "Chosen", mode: "markers", marker: star },
  );
  draw(element, [{ ...all, line: { color: BLUE, width: 1, dash: "dot" } }, chosen], {
    height: 250,
    margin: { l: 64, r: 16, t: 10, b: 42 },
    xaxis: wholeAxis(most(all.x) - least(all.x), widthOf(element) / 60, "Days of work in a floor"),
    yaxis: { title: { text: "Crew cost (P)" }, tickformat: ",~f", fixedrange: true },
  });
}

function drawRisk() {
  const element = byId("risk-chart");
  if (!element) return;
  const looks = [
    { name: "P50", color: INK, symbol: "circle", dash: "solid" },
    { name: "P80", color: BLUE, symbol: "square", dash: "7px,3px" },
    { name: "P95", color: RED, symbol: "triangle-up", dash: "2px,2px" },
  ];
  const hovertext = plan.risk.map((floor) =>
    tip(floorTitle(floor.floor), ...looks.map(({ name }, k) => `${name}: ${dateText(Date.parse(floor.dates[k]))}`)),
  );
  const width = widthOf(element),
    size = width / plan.risk.length < 12 ? 4 : 7;
  const traces = looks.map(({ name, color, symbol, dash }, k) => ({
    ...{ name, hovertext, mode: "lines+markers", line: { color, dash, width: 1.8 }, marker: { color, symbol, size } },
    ...(k ? { fill: "tonexty", fillcolor: `rgba(86,180,233,${0.3 / k})` } : {}),
    cliponaxis: false,
    x: plan.risk.map((floor) => floor.floor),
    y: plan.risk.map((floor) => floor.late[k]),
  }));
  const days = [0, ...plan.risk.flatMap((floor) => floor.late)];
  draw(element, traces, {
    height: 290,
    xaxis: {
      ...floorAxis(plan.risk.length, width / 40, true),
      range: [0.5, plan.risk.length + 0.5],
      showgrid: false,
    },
    yaxis: { ...wholeAxis(most(days) - least(days), 6, "Days"), rangemode: "tozero" },
  });
}

function drawAdvice() {
  const element = byId("advice-chart");
  if (!element) return;
  const { confidence, choices } = plan.advice;
  const numbered = choices.map((choice, number) => ({ ...choice, number }));
  const trace = (name, marker, points) => ({
    ...{ name, marker, mode: "markers+text", textposition: "top center", cliponaxis: false },
    x: points.map((point) => point.chance),
    y: points.map((point) => point.cost),
    text: points.map((point) => String(point.number)),
    hovertext: points.map(({ number, cycle, cost }) =>
      tip(`Choice ${number}`, `${count(cycle, "day")} a floor`, `Total cost ${cost.toLocaleString("en")}`),
    ),
  });
  const star = { symbol: "star", size: 18, color: ORANGE, line: { color: INK, width: 1 } };
  const traces = [
    trace("As it stands", { symbol: "square", size: 9, color: GREY }, numbered.slice(0, 1)),
    trace("Other choices", { size: 9, color: BLUE }, numbered.filter((point) => point.number && !point.chosen)),
    trace("Chosen", star, numbered.filter((point) => point.chosen)),
  ];
  const line = { color: RED, width: 1.5, dash: "dot" };
  draw(element, traces, {
    height: 290,
    margin: { l: 84, r: 16, t: 40, b: 42 },
    shapes: [{ type: "line", x0: confidence, x1: confidence, yref: "paper", y0: 0, y1: 1, line }],
    xaxis: { title: { text: "Chance (dotted: the one asked for)" }, tickformat: ".0%", range: [-0.03, 1.03], fixedrange: true },
    yaxis: { title: { text: "Total cost" }, tickformat: ",~f", fixedrange: true },
  });
}
