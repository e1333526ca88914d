// The whole tower: the flowline, and how far each floor's end is from the baseline.

const SITE_LOOK = { color: BLUE, symbol: "circle", dash: "solid", width: 3, size: 7 };
const FACTORY_LOOKS = [
  { color: RED, symbol: "square", dash: "7px,3px" },
  { color: GREEN, symbol: "triangle-up", dash: "2px,2px" },
  { color: PINK, symbol: "diamond", dash: "8px,2px,2px,2px" },
  { color: ORANGE, symbol: "x", dash: "12px,4px" },
  { color: SKY, symbol: "triangle-down", dash: "4px,4px" },
].map((look) => ({ ...look, width: 1.8, size: 7 }));
const CROWD_LOOK = { color: "#e3bd86", symbol: "circle", dash: "solid", width: 1, size: 3 };
const factories = plan.firms.filter((firm) => !firm.site);
const isCrowded = factories.length > FACTORY_LOOKS.length;

/** Firms that share a line style, the site last so that it lies on top. Of many factories, one is picked out. */
function lineGroups() {
  const room = widthOf(byId("flowline")) < NARROW_WIDTH ? 110 : 160;
  const own = (firm, look) => ({ name: clipped(firmName(firm), room), firms: [firm], look });
  const sites = plan.firms.filter((firm) => firm.site).map((firm) => own(firm, SITE_LOOK));
  if (!isCrowded) return [...factories.map((firm, n) => own(firm, FACTORY_LOOKS[n])), ...sites];
  const picked = factories[byId("highlight").value];
  const others = { name: "Other factories", firms: factories.filter((firm) => firm !== picked), look: CROWD_LOOK };
  return [others, own(picked, FACTORY_LOOKS[0]), ...sites];
}

/** `pointsOf` gives a firm's points. Only those with a tooltip have a marker. */
function lineOf({ name, firms, look }, pointsOf) {
  const points = firms.flatMap((firm) => [...pointsOf(firm), { x: null, y: null }]);
  return {
    name,
    mode: "lines+markers",
    cliponaxis: false,
    x: points.map((point) => point.x),
    y: points.map((point) => point.y),
    hovertext: points.map((point) => point.tip ?? ""),
    customdata: points.map((point) => point.place ?? null),
    line: { color: look.color, width: look.width, dash: look.dash },
    marker: {
      color: look.color,
      symbol: look.symbol,
      opacity: 1,
      line: { width: 0 },
      size: points.map((p) => (p.size ?? 1) * look.size),
    },
  };
}

function floorPoint(firm, floor) {
  const ends = firm.site ? `Ends ${dateText(dawn(floor.end - 1))}` : `Dispatch ${dateText(dawn(floor.end))}`;
  const lines = [`Begins ${dateText(begins(floor))}`, ends, against(floor.end - floor.baselineEnd)];
  return {
    tip: tip(`${firmName(firm)}, floor ${floor.floor}`, ...lines),
    place: [floor.floor, plan.firms.indexOf(firm)],
  };
}

function drawFlowline() {
  const element = byId("flowline"),
    width = widthOf(element),
    isNear = byId("span").value === "near";
  const low = isNear ? Math.max(plan.currentFloor - 1, 1) : 1;
  const high = isNear ? Math.min(low + 4, plan.floors) : plan.floors;
  const shown = (firm) => firm.floors.filter((floor) => floor.floor >= low && floor.floor <= high);
  const size = Math.min(Math.max(width / (high - low + 1) / 30, 0.6), 1.2);
  const baselineStart = (floor) => floor.clock.dawn(floor.baselineFirst);
  // Floors that overlap are drawn apart, or the line would run back in time between them.
  const gap = (firm) => (firm.overlaps ? [{ x: null, y: null, size: 0 }] : []);
  const baseline = (firm) =>
    shown(firm).flatMap((floor) => [
      ...gap(firm),
      { x: stamp(baselineStart(floor)), y: floor.floor - 0.5 },
      { x: stamp(duskBefore(floor.baselineEnd)), y: floor.floor + 0.5 },
    ]);
  const planned = (firm) =>
    shown(firm).flatMap((floor) => [
      ...gap(firm),
      { ...floorPoint(firm, floor), x: stamp(begins(floor)), y: floor.floor - 0.5, size: 0 },
      { ...floorPoint(firm, floor), x: stamp(duskBefore(floor.end)), y: floor.floor + 0.5, size },
    ]);
  const groups = lineGroups();
  const named = groups.filter((group) => group.look !== CROWD_LOOK).flatMap((group) => group.firms);
  const agreed = lineOf({ name: "Baseline", firms: named, look: { color: "#d3d9df", width: 7, size: 0 } }, baseline);
  const traces = [{ ...agreed, mode: "lines", hovertext: undefined }, ...groups.map((group) => lineOf(group, planned))];
  const floors = plan.firms.flatMap(shown);
  const from = least(floors.flatMap((floor) => [begins(floor), baselineStart(floor)]));
  const to = dawn(most(floors.flatMap((floor) => [floor.end, floor.baselineEnd]))),
    pad = (to - from) / 60;
  draw(element, traces, {
    height: Math.min(240 + 30 * (high - low), view.printing ? 340 : width < NARROW_WIDTH ? 400 : 460),
    xaxis: dateAxis(from - pad, to + pad, width),
    yaxis: { ...wholeAxis(high - low, 12, "Floor"), range: [low - 0.6, high + 0.8], fixedrange: false },
    shapes: todayLine(from - pad, to + pad),
  });
}

function drawSlip() {
  const slips = plan.firms.flatMap((firm) => firm.floors.map((floor) => days(floor.end - floor.baselineEnd)));
  byId("slip-part").hidden = !slips.some(Boolean);
  if (byId("slip-part").hidden) return;
  const element = byId("slip");
  const points = (firm) =>
    firm.floors.map((floor) => ({ ...floorPoint(firm, floor), x: floor.floor, y: days(floor.end - floor.baselineEnd) }));
  draw(
    element,
    lineGroups().map((group) => lineOf(group, points)),
    {
      height: view.printing ? 160 : 210,
      xaxis: {
        ...wholeAxis(plan.floors, widthOf(element) / 40, "Floor"),
        range: [0.5, plan.floors + 0.5],
        showgrid: false,
      },
      yaxis: { ...wholeAxis(most([0, ...slips]) - least([0, ...slips]), 5, "Days"), rangemode: "tozero" },
    },
  );
}
