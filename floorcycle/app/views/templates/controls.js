// The pickers, and drawing again for another width or for paper.

const EVERY_FIRM = "all";

/** Fill a picker from [value, text] pairs. One that leaves no choice is hidden. */
function offer(id, choices, chosen) {
  const picker = byId(id);
  picker.replaceChildren(...choices.map(([value, text]) => new Option(text, value)));
  picker.value = chosen;
  picker.parentElement.hidden = choices.length < 2;
}

/** Lay out the chosen floor's rows, and open the page of them that holds today's work. */
function chooseFloor() {
  const number = Number(byId("floor-picker").value),
    firm = byId("firm-picker").value;
  const firms = firm === EVERY_FIRM ? plan.firms : [plan.firms[firm]];
  view.pages = pagesOf(ganttRows(number, firms, byId("find").value.trim().toLowerCase()));
  const ranges = view.pages.map(({ first, rows }, n) => [n, `${first + 1} to ${first + rows.length}`]);
  const current = view.pages.findIndex(
    ({ rows }) =>
      plan.today && rows.some((row) => row.kind === "work" && row.floor.clock.duskBefore(row.finish) > todayTime),
  );
  offer("rows-picker", ranges, Math.max(current, 0));
  byId("floor-down").disabled = number === 1;
  byId("floor-up").disabled = number === plan.floors;
  drawFloor();
}

function drawFloor() {
  const floor = byId("floor-picker").value,
    firm = plan.firms[byId("firm-picker").value];
  const page = Number(byId("rows-picker").value),
    rows = view.pages[page]?.rows ?? [];
  const part = view.pages.length > 1 && `part ${page + 1} of ${view.pages.length}`;
  const special = plan.specialFloors[floor] ? ` (a cycle of ${count(plan.specialFloors[floor], "day")})` : "";
  byId("floor-title").textContent = [floorTitle(floor) + special, firm && firm.name, part].filter(Boolean).join(", ");
  byId("load-title").textContent = `Crew load on ${floorLabel(floor)}`;
  drawGantt(rows);
  drawLoads(rows);
}

function drawTower() {
  drawFlowline();
  drawSlip();
  for (const id of ["flowline", "slip"]) byId(id).on?.("plotly_click", openPlace);
}

function drawAll() {
  view.width = document.body.clientWidth;
  drawTower();
  drawFloor();
  drawYards();
  drawFrontier();
  drawRisk();
  drawAdvice();
}

function stepFloor(step) {
  byId("floor-picker").selectedIndex += step;
  chooseFloor();
}

function openPlace({ points: [point] }) {
  const [floor, firm] = point.customdata;
  byId("floor-picker").value = floor;
  if (byId("firm-picker").value !== EVERY_FIRM) byId("firm-picker").value = firm;
  chooseFloor();
  byId("floor").scrollIntoView();
}

function printPart({ target }) {
  document.body.classList.add("one-part");
  for (const part of [target.closest(".printable"), target.closest("section")]) part.classList.add("printed");
  print();
}

function fillPickers() {
  const floors = Array.from({ length: plan.floors }, (_, n) => n + 1);
  const finish = most(plan.firms.flatMap((firm) => firm.floors.map((floor) => floor.end)));
  const isToday = (floor) => floor === plan.currentFloor && plan.today?.day >= 0 && plan.today.day * PER_DAY < finish;
  offer(
    "floor-picker",
    floors.map((floor) => [floor, floorName(floor) + (isToday(floor) ? " (today)" : "")]),
    plan.currentFloor,
  );
  byId("floor-up").parentElement.hidden = plan.floors === 1;
  byId("span").parentElement.hidden = plan.floors <= 5;

  const firms = plan.firms.map((firm, n) => [n, firm.name]);
  const site = plan.firms.findIndex(
    (firm) => firm.site && firm.floors.some(({ floor }) => floor === plan.currentFloor),
  );
  const hasRoom = document.body.clientWidth >= NARROW_WIDTH;
  const showsAll = hasRoom && firms.length > 1 && ganttRows(plan.currentFloor, plan.firms, "").length <= MOST_ROWS;
  offer("firm-picker", firms.length > 1 ? [[EVERY_FIRM, "all"], ...firms] : firms, showsAll ? EVERY_FIRM : site);

  const worst = factories.map((firm) => most(firm.floors.map((floor) => floor.end - floor.baselineEnd)));
  offer("highlight", isCrowded ? factories.map((firm, n) => [n, firm.id]) : [], worst.indexOf(most(worst)));
}

function listen() {
  byId("span").onchange = byId("highlight").onchange = drawTower;
  byId("floor-picker").onchange = byId("firm-picker").onchange = byId("find").oninput = chooseFloor;
  byId("rows-picker").onchange = drawFloor;
  byId("floor-down").onclick = () => stepFloor(-1);
  byId("floor-up").onclick = () => stepFloor(1);
  byId("all-loads").onclick = () => {
    view.allLoads = true;
    drawFloor();
  };
  byId("all-yards")?.addEventListener("click", () => {
    view.allYards = true;
    drawYards();
  });
  for (const button of document.querySelectorAll("button.print")) button.onclick = printPart;
  addEventListener("resize", () => {
    clearTimeout(view.resizing);
    view.resizing = setTimeout(() => view.printing || view.width === document.body.clientWidth || drawAll(), 150);
  });
  addEventListener("beforeprint", () => {
    view.printing = true;
    drawAll();
  });
  addEventListener("afterprint", () => {
    view.printing = false;
    for (const marked of document.querySelectorAll(".one-part, .printed"))
      marked.classList.remove("one-part", "printed");
    drawAll();
  });
}

fillPickers();
view.width = document.body.clientWidth;
drawTower();
chooseFloor();
drawYards();
drawFrontier();
drawRisk();
drawAdvice();
listen();
