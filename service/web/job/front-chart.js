// The front as a scatter plot or in parallel coordinates. Tooltips are drawn on the canvas, so they hold no markup.
import { byId, element, fill } from "../dom.js";
import { brief, shown } from "../words.js";

const COLOURS = {
  point: "#2563c9",
  pale: "#a9c7f7",
  dark: "#10295c",
  chosen: "#c2540a",
  kept: "#0d7d72",
  today: "#17233a",
  line: "#dde3ec",
  text: "#5a677d",
};
const MANY = 300;
// Beyond this many, the points are drawn in one go and so in one colour.
const MOST_SHADED = 2000;
let chart;
let front;
let marks = [];
let today = null;
let axesSetByHand = false;

export function resetChart(objectives, onChoose) {
  chart?.dispose();
  chart = echarts.init(byId("chart"));
  chart.on("click", ({ seriesIndex, dataIndex }) => seriesIndex === 0 && onChoose(dataIndex));
  [marks, today, axesSetByHand] = [[], null, false];
  const onchange = () => {
    axesSetByHand = true;
    draw(true);
  };
  const select = (label, choices) =>
    element(
      "select",
      { onchange, ariaLabel: label },
      choices.map((text) => new Option(text)),
    );
  const titles = objectives.map((objective) => objective.title);
  fill(byId("axes"), select("View", ["Scatter", "Parallel"]), select("Across", titles), select("Up", titles));
  byId("axes").hidden = titles.length < 3;
}

const distinctValues = ({ name }) => new Set(front.solutions.map((solution) => solution.objectives[name])).size;
const varies = (objective) => distinctValues(objective) > 1;

// A count with few values, such as the number of stations, is the first thing to decide, so it runs across.
function usualAxes() {
  const { objectives } = front;
  const varying = objectives.filter(varies);
  if (varying.length < 2) return [objectives[0], varying.find((each) => each !== objectives[0]) ?? objectives.at(-1)];
  const across =
    varying.length > 2 ? varying.reduce((a, b) => (distinctValues(b) < distinctValues(a) ? b : a)) : varying[0];
  return [across, varying.findLast((each) => each !== across)];
}

export function showFront(newFront) {
  front = newFront;
  const { objectives } = front;
  const [, across, up] = byId("axes").children;
  if (!axesSetByHand) {
    [across.selectedIndex, up.selectedIndex] = usualAxes().map((each) => objectives.indexOf(each));
  }
  const alike = objectives
    .filter((each) => !varies(each))
    .map(({ name, title }) => `${title} is ${brief(front.solutions[0].objectives[name])}`);
  byId("alike").textContent = alike.length && front.total > 1 ? `${alike.join(", and ")} in every plan.` : "";
  chart.resize();
  draw(false);
}

export function showMarks(chosen, kept, details) {
  marks = [
    [kept, COLOURS.kept],
    [chosen, COLOURS.chosen],
  ].filter(([solution]) => solution);
  if (details?.today && !today) {
    const objectives = Object.fromEntries(details.today.map((row) => [row.measure, row.today]));
    today = { objectives, label: details.today_feasible ? "Today" : "Today (breaks a rule)" };
    draw(false);
  } else chart.setOption({ series: [{}, { data: markData() }] });
}

function view() {
  const [kind, across, up] = [...byId("axes").children].map((list) => list.selectedIndex);
  for (const list of [...byId("axes").children].slice(1)) list.hidden = kind === 1;
  if (kind === 1) return { parallel: true, axes: front.objectives };
  const axes = [front.objectives[across], front.objectives[up]];
  const shade = front.total <= MOST_SHADED && front.objectives.find((each) => !axes.includes(each) && varies(each));
  return { parallel: false, axes, shade };
}

const valuesOf = (solution, axes) => axes.map((axis) => solution.objectives[axis.name]);

function markData() {
  const { axes } = view();
  return marks.map(([solution, color]) => ({
    value: valuesOf(solution, axes),
    itemStyle: { color },
    lineStyle: { color },
  }));
}

const todayData = (axes) => (today && valuesOf(today, axes).every(Number.isFinite) ? [valuesOf(today, axes)] : []);

function axisOf(objective) {
  const whole = front.solutions.every((solution) => Number.isInteger(solution.objectives[objective.name]));
  return {
    type: "value",
    scale: true,
    name: `${objective.title} (${objective.sense === "min" ? "lower" : "higher"} is better)`,
    minInterval: whole ? 1 : 0,
    nameTextStyle: { color: COLOURS.text },
    axisLabel: { color: COLOURS.text, formatter: shown, margin: 15 },
  };
}

function draw(afresh) {
  const { parallel, axes, shade } = view();
  const option = { animation: false, ...(parallel ? parallelOption(axes) : scatterOption(axes, shade)) };
  chart.setOption(option, afresh ? { notMerge: true } : { replaceMerge: "visualMap" });
}

function shading({ name, title }) {
  const values = front.solutions.map((solution) => solution.objectives[name]);
  const [min, max] = [Math.min(...values), Math.max(...values)];
  const place = { orient: "horizontal", right: 16, top: 0, itemWidth: 10, itemHeight: 70 };
  const legend = { text: [brief(max), `${title} ${brief(min)}`], textStyle: { color: COLOURS.text }, hoverLink: false };
  return {
    ...place,
    ...legend,
    min,
    max,
    dimension: 2,
    seriesIndex: 0,
    inRange: { color: [COLOURS.dark, COLOURS.pale] },
  };
}

function scatterOption(axes, shade) {
  const data = front.solutions.map((solution) => valuesOf(solution, shade ? [...axes, shade] : axes));
  const [xAxis, yAxis] = axes.map((objective) => ({
    ...axisOf(objective),
    axisLine: { show: false, onZero: false },
    axisTick: { show: false },
    splitLine: { lineStyle: { color: COLOURS.line } },
  }));
  const describe = ({ seriesIndex, dataIndex }) => {
    const { objectives } = seriesIndex ? today : front.solutions[dataIndex];
    return front.objectives.map(({ name, title }) => `${title}: ${brief(objectives[name])}`).join("\n");
  };
  const label = {
    show: true,
    position: "right",
    formatter: () => today.label,
    color: COLOURS.today,
    fontWeight: "bold",
  };
  return {
    grid: { left: 56, right: 24, top: 40, bottom: 52 },
    xAxis: { ...xAxis, nameLocation: "middle", nameGap: 34 },
    yAxis: { ...yAxis, nameTextStyle: { color: COLOURS.text, align: "left" } },
    tooltip: { renderMode: "richText", formatter: describe, confine: true },
    visualMap: shade ? [shading(shade)] : [],
    dataZoom: [0, 1].map((up) => ({
      type: "inside",
      [up ? "yAxisIndex" : "xAxisIndex"]: 0,
      filterMode: "none",
      disabled: data.length < 50,
    })),
    series: [
      {
        type: "scatter",
        data,
        symbolSize: data.length > MANY ? 6 : 12,
        large: !shade,
        progressive: 0,
        z: 3,
        itemStyle: { color: COLOURS.point },
      },
      {
        type: "scatter",
        data: markData(),
        symbolSize: 18,
        silent: true,
        z: 5,
        itemStyle: { opacity: 1, borderColor: "#fff", borderWidth: 2 },
      },
      {
        type: "scatter",
        data: todayData(axes),
        symbol: "diamond",
        symbolSize: 24,
        label,
        itemStyle: { color: "#fff", borderColor: COLOURS.today, borderWidth: 2 },
      },
    ],
  };
}

function parallelOption(axes) {
  const data = front.solutions.map((solution) => valuesOf(solution, axes));
  const lineStyle = {
    color: COLOURS.point,
    width: data.length > MANY ? 1 : 2,
    opacity: data.length > MANY ? 0.08 : 0.45,
  };
  return {
    parallel: { left: 70, right: 90, top: 40, bottom: 20 },
    parallelAxis: axes.map((objective, dim) => ({ ...axisOf(objective), dim, name: objective.title })),
    series: [
      { type: "parallel", data, lineStyle },
      { type: "parallel", data: markData(), silent: true, zlevel: 1, lineStyle: { width: 4, opacity: 1 } },
      {
        type: "parallel",
        data: todayData(axes),
        silent: true,
        lineStyle: { width: 2, opacity: 1, type: "dashed", color: COLOURS.today },
      },
    ],
  };
}

new ResizeObserver(() => chart?.resize()).observe(byId("chart"));
