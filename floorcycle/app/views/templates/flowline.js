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
  const own = (firm, look) => ({ name: clipped(firm.name, room), firms: [firm], look });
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
  const ends = firm.site ? `Ends ${finishText(duskBefore(floor.end))}` : `Last dispatch ${startText(dawn(floor.end))}`;
  const special = firm.site && plan.specialFloors[floor.floor];
  const lines = [`Begins ${startText(begins(floor))}`, ends, against(floor.end - floor.baselineEnd)];
  if (special) lines.push(`A special floor, with a cycle of ${count(special, "day")}`);
  return {
    tip: tip(`${firm.name}, ${floorLabel(floor.floor)}`, ...lines),
    place: [floor.floor, plan.firms.indexOf(firm)],
  };
}

/** A line that climbs each floor. Where floors overlap it would run back in time, so starts and ends have one each. */
function climb(firm, floors, start, end) {
  if (firm.overlaps)
    return [...floors.map((floor) => start(floor, 0)), { x: null, y: null }, ...floors.map((floor) => end(floor, 0))];
  return floors.flatMap((floor) => [start(floor, -0.5), end(floor, 0.5)]);
}

/** The tint between the starts and the ends of floors that overlap. */
function bandOf(floors, { color }) {
  const round = [...floors.map(begins), ...floors.map((floor) => duskBefore(floor.end)).reverse()];
  const y = floors.map(({ floor }) => floor);
  return {
    mode: "none",
    fill: "toself",
    fillcolor: `${color}22`,
    showlegend: false,
    x: round.map(stamp),
    y: [...y, ...[...y].reverse()],
  };
}

/** Each contract date, at its floor. */
function contractMarks(milestones) {
  return {
    ...{ name: "Contract date", mode: "markers", cliponaxis: false },
    marker: { symbol: "star", size: 14, color: ORANGE, line: { color: INK, width: 1 } },
    x: milestones.map(({ date }) => stamp(Date.parse(date) + DAY)),
    y: milestones.map(({ floor }) => floor),
    hovertext: milestones.map(({ name, date, verdict }) => tip(name, dateText(Date.parse(date)), verdict)),
    customdata: milestones.map(({ floor }) => [floor, 0]),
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
  const baseline = (firm) =>
    climb(
      firm,
      shown(firm),
      (floor, up) => ({ x: stamp(baselineStart(floor)), y: floor.floor + up }),
      (floor, up) => ({ x: stamp(duskBefore(floor.baselineEnd)), y: floor.floor + up }),
    );
  const planned = (firm) =>
    climb(
      firm,
      shown(firm),
      (floor, up) => ({ ...floorPoint(firm, floor), x: stamp(begins(floor)), y: floor.floor + up, size: 0 }),
      (floor, up) => ({ ...floorPoint(firm, floor), x: stamp(duskBefore(floor.end)), y: floor.floor + up, size }),
    );
  const groups = lineGroups();
  const named = groups.filter((group) => group.look !== CROWD_LOOK).flatMap((group) => group.firms);
  const agreed = lineOf({ name: "Baseline", firms: named, look: { color: "#d3d9df", width: 7, size: 0 } }, baseline);
  const banded = groups.filter(({ firms, look }) => look !== CROWD_LOOK && firms[0].overlaps);
  const floors = plan.firms.flatMap(shown);
  const from = least(floors.flatMap((floor) => [begins(floor), baselineStart(floor)]));
  const end = dawn(most(floors.flatMap((floor) => [floor.end, floor.baselineEnd])));
  // A date far off would squeeze the tower into a corner.
  const isInSight = ({ floor, date }) => floor >= low && floor <= high && Date.parse(date) < end + (end - from) / 4;
  const milestones = plan.milestones.filter((milestone) => isInSight(milestone) && Date.parse(milestone.date) >= from);
  const to = most([end, ...milestones.map(({ date }) => Date.parse(date) + DAY)]),
    pad = (to - from) / 60;
  const traces = [
    ...banded.map(({ firms, look }) => bandOf(shown(firms[0]), look)),
    { ...agreed, mode: "lines", hovertext: undefined },
    ...groups.map((group) => lineOf(group, planned)),
    ...(milestones.length ? [contractMarks(milestones)] : []),
  ];
  draw(element, traces, {
    height: Math.min(240 + 30 * (high - low), view.printing ? 340 : width < NARROW_WIDTH ? 400 : 460),
    xaxis: dateAxis(from - pad, to + pad, width),
    yaxis: { ...floorAxis(high - low, 12), range: [low - 0.6, high + 0.8], fixedrange: false },
    shapes: todayLine(from - pad, to + pad),
  });
}

function drawSlip() {
  const slips = plan.firms.flatMap((firm) => firm.floors.map((floor) => days(floor.end - floor.baselineEnd)));
  byId("slip-part").hidden = !slips.some(Boolean);
  if (byId("slip-part").hidden) return;
  const element = byId("slip");
  const points = (firm) =>
    firm.floors.map((floor) => ({
      ...floorPoint(firm, floor),
      x: floor.floor,
      y: days(floor.end - floor.baselineEnd),
    }));
  draw(
    element,
    lineGroups().map((group) => lineOf(group, points)),
    {
      height: view.printing ? 160 : 210,
      xaxis: {
        ...floorAxis(plan.floors, widthOf(element) / 40, true),
        range: [0.5, plan.floors + 0.5],
        showgrid: false,
      },
      yaxis: { ...wholeAxis(most([0, ...slips]) - least([0, ...slips]), 5, "Days"), rangemode: "tozero" },
    },
  );
}
