// A Gantt chart that zooms and pans, by mouse or keyboard. A chart is {lanes, axis, span}; gantt-paint.js has the rest.
import { button, element } from "../dom.js";
import { AXIS_HEIGHT, namesWidth, paint } from "./gantt-paint.js";

const HELP =
  "Point at a block to read it. Ctrl and the wheel zoom, and dragging pans. Keys: arrows go from block to block, + and − zoom, 0 shows all.";
const TALLEST = 560;
const ZOOM_STEP = 2;
const DEEPEST_ZOOM = 1e5;
const PAPER = { width: 900, lanesPerPage: 45 };
// By problem, so that the same stretch of time stays in sight from one plan to the next.
const stretches = new WeakMap();

const rowHeightFor = (lanes) => (lanes.length > 16 ? 20 : lanes.length > 8 ? 32 : 42);

export function ganttOnPaper(chart) {
  const [left, rowHeight, pictures] = [namesWidth(chart.lanes), rowHeightFor(chart.lanes), []];
  for (let first = 0; first < chart.lanes.length; first += PAPER.lanesPerPage) {
    const lanes = chart.lanes.slice(first, first + PAPER.lanesPerPage);
    const frame = {
      from: 0,
      to: chart.span || 1,
      width: PAPER.width,
      height: AXIS_HEIGHT + lanes.length * rowHeight,
      left,
      rowHeight,
      density: 2,
    };
    pictures.push(element("canvas"));
    paint(pictures.at(-1), { ...chart, lanes }, frame);
  }
  return [element("h3", {}, "Schedule"), pictures];
}

export function gantt(chart, problem) {
  const { lanes } = chart;
  const span = chart.span || 1;
  const [left, rowHeight] = [namesWidth(lanes), rowHeightFor(lanes)];
  const fullHeight = AXIS_HEIGHT + lanes.length * rowHeight;
  const height = Math.min(fullHeight, TALLEST);
  const canvas = element("canvas", { style: { height: `${height}px` } });
  const properties = {
    className: "gantt",
    tabIndex: 0,
    role: "application",
    ariaLabel: "Schedule",
    style: { height: `${height}px` },
  };
  const scroller = element("div", properties, element("div", { style: { height: `${fullHeight}px` } }, canvas));
  const readout = element("p", { className: "quiet readout", ariaLive: "polite" }, HELP);
  let [from, to, lane, current, waiting] = [0, span, 0, null, false];

  function repaint() {
    waiting = false;
    const frame = {
      from,
      to,
      width: canvas.clientWidth,
      height,
      left,
      rowHeight,
      scrolled: scroller.scrollTop,
      current,
      density: devicePixelRatio,
    };
    if (frame.width > left) paint(canvas, chart, frame);
    Object.assign(scroller.dataset, { from, to });
  }
  function repaintSoon() {
    if (!waiting) requestAnimationFrame(repaint);
    waiting = true;
  }
  function show(start, wantedLength) {
    const length = Math.min(Math.max(wantedLength, span / DEEPEST_ZOOM), span);
    from = Math.min(Math.max(start, 0), span - length);
    to = from + length;
    stretches.set(problem, length < span ? [from, length] : null);
    repaintSoon();
  }
  function zoom(
    factor,
    around = current && current.start >= from && current.start <= to ? current.start : (from + to) / 2,
  ) {
    show(around - (around - from) / factor, (to - from) / factor);
  }
  function select(block) {
    if (block === current) return;
    current = block;
    readout.textContent = block ? `${lanes[lane].name}: ${block.describe()}` : HELP;
    repaintSoon();
  }
  function goTo(block) {
    select(block ?? null);
    if (block && (block.start < from || block.start > to)) show(block.start - (to - from) / 4, to - from);
  }
  function stepAlong(steps) {
    const { blocks } = lanes[lane];
    goTo(
      blocks.includes(current)
        ? (blocks[blocks.indexOf(current) + steps] ?? current)
        : blocks.find((block) => block.end >= from),
    );
  }
  function stepAcross(steps) {
    const time = current?.start ?? from;
    lane = Math.min(Math.max(lane + steps, 0), lanes.length - 1);
    scroller.scrollTop = Math.min(
      Math.max(scroller.scrollTop, AXIS_HEIGHT + (lane + 1) * rowHeight - height),
      lane * rowHeight,
    );
    goTo(lanes[lane].blocks.find((block) => block.end > time) ?? lanes[lane].blocks.at(-1));
  }
  const timePerPixel = () => (to - from) / (canvas.clientWidth - left);
  const timeAt = (event) => from + (event.offsetX - left) * timePerPixel();

  canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
  canvas.onpointermove = (event) => {
    if (event.buttons) return show(from - event.movementX * timePerPixel(), to - from);
    const row = Math.floor((event.offsetY - AXIS_HEIGHT + scroller.scrollTop) / rowHeight);
    if (!lanes[row] || event.offsetX < left || event.offsetY < AXIS_HEIGHT) return select(null);
    const time = timeAt(event);
    lane = row;
    select(lanes[row].blocks.findLast(({ start, end }) => start <= time && time <= end + timePerPixel()) ?? null);
  };
  canvas.onwheel = (event) => {
    if (event.ctrlKey || event.metaKey)
      zoom(Math.exp(-Math.max(Math.min(event.deltaY, 100), -100) / 200), timeAt(event));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) show(from + event.deltaX * timePerPixel(), to - from);
    else return;
    event.preventDefault();
  };
  const [zoomIn, zoomOut, showAll] = [() => zoom(ZOOM_STEP), () => zoom(1 / ZOOM_STEP), () => show(0, span)];
  const keys = {
    "+": zoomIn,
    "=": zoomIn,
    "-": zoomOut,
    0: showAll,
    ArrowRight: () => stepAlong(1),
    ArrowLeft: () => stepAlong(-1),
    ArrowDown: () => stepAcross(1),
    ArrowUp: () => stepAcross(-1),
  };
  scroller.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  scroller.onscroll = repaintSoon;
  const sizes = new ResizeObserver(() => (scroller.isConnected ? repaint() : sizes.disconnect()));
  sizes.observe(scroller);
  if (stretches.get(problem)) show(...stretches.get(problem));

  const buttons = [button("Zoom in", zoomIn), button("Zoom out", zoomOut), button("Show all", showAll)];
  return [
    element("div", { className: "bar small" }, element("h3", { className: "grow" }, "Schedule"), buttons),
    scroller,
    readout,
  ];
}
