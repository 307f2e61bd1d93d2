// Paints a stretch of a Gantt chart. A canvas, since many thousand elements would be too slow to zoom.
//
// A lane is {name, blocks, downtime}. A block is {start, end, kind, fill, label, count, late, describe()},
// where `kind` is "batch", "changeover" or "delay", and `count` is the number of batches in a run.

export const AXIS_HEIGHT = 24;
const COLOURS = {
  ink: "#17233a",
  quiet: "#5a677d",
  grid: "#dde3ec",
  lane: "#f6f8fb",
  changeover: "#4a5568",
  late: "#b3261e",
  delay: "#b3261e55",
};
const FONT = '12px system-ui, "Segoe UI", Roboto, "Liberation Sans", sans-serif';
// In pixels.
const LETTER_WIDTH = 6.8;
const TICK_SPACING = 95;
const WIDEST_NAMES = 170;

export const namesWidth = (lanes) =>
  Math.min(lanes.reduce((most, lane) => Math.max(most, lane.name.length), 0) * (LETTER_WIDTH + 0.5) + 14, WIDEST_NAMES);

export function paint(
  canvas,
  { lanes, axis },
  { from, to, width, height, left, rowHeight, scrolled = 0, current, density },
) {
  const pen = preparedPen(canvas, width, height, density);
  const xOf = (time) => left + ((Math.min(Math.max(time, from), to) - from) / (to - from)) * (width - left);
  const inSight = ({ start, end }) => end >= from && start <= to;
  const ticks = axis.ticks(from, to, Math.max((width - left) / TICK_SPACING, 2));
  const hatching = hatchingFor(pen);
  const first = Math.floor(scrolled / rowHeight);
  lanes.slice(first, first + Math.ceil(height / rowHeight) + 1).forEach((lane, position) => {
    const [top, tall] = [AXIS_HEIGHT + (first + position) * rowHeight - scrolled + 2, rowHeight - 4];
    box(pen, COLOURS.lane, left, top, width - left, tall);
    for (const { at } of ticks) box(pen, COLOURS.grid, xOf(at), top - 2, 1, rowHeight);
    write(pen, COLOURS.ink, lane.name, 0, top + tall / 2, left - 6);
    const blocks = lane.blocks.filter(inSight);
    for (const block of blocks) paintBlock(pen, block, xOf, top, tall);
    for (const { label, start, end } of blocks)
      if (label) write(pen, COLOURS.ink, label, xOf(start) + 3, top + tall / 2, xOf(end) - xOf(start) - 5);
    // Over the blocks, so that a batch is seen to pause.
    for (const { start, end } of lane.downtime.filter(inSight))
      box(pen, hatching, xOf(start), top, xOf(end) - xOf(start), tall);
    if (blocks.includes(current))
      pen.strokeRect(xOf(current.start), top, Math.max(xOf(current.end) - xOf(current.start), 2), tall);
  });
  box(pen, "#fff", 0, 0, width, AXIS_HEIGHT);
  for (const { at, label } of ticks) {
    box(pen, COLOURS.grid, xOf(at), 4, 1, AXIS_HEIGHT - 4);
    if (xOf(at) + label.length * LETTER_WIDTH < width)
      write(pen, COLOURS.quiet, label, xOf(at) + 4, AXIS_HEIGHT / 2, Infinity);
  }
}

function preparedPen(canvas, width, height, density) {
  Object.assign(canvas, { width: Math.round(width * density), height: Math.round(height * density) });
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  return Object.assign(pen, { font: FONT, textBaseline: "middle", strokeStyle: COLOURS.ink, lineWidth: 2 });
}

function paintBlock(pen, { kind, start, end, fill, count = 1, late }, xOf, top, tall) {
  const [x, full] = [xOf(start), xOf(end) - xOf(start)];
  const wide = full > 4 ? full - 1 : Math.max(full, 0.5);
  if (kind === "batch") box(pen, fill, x, top, wide, tall);
  else box(pen, COLOURS[kind], Math.min(x, xOf(end) - 1), top + tall / 4, Math.max(wide, 1), tall / 2);
  if (kind === "delay") box(pen, COLOURS.late, xOf(end) - 2, top, 2, tall);
  if (late) box(pen, COLOURS.late, x, top + tall - 4, wide, 4);
  // A run has a notch between each two batches.
  for (let batch = 1; batch < count && full / count > 5; batch++)
    box(pen, "#fff", xOf(start + ((end - start) * batch) / count) - 1, top, 1.5, 5);
}

function box(pen, fill, x, y, width, height) {
  pen.fillStyle = fill;
  pen.fillRect(x, y, width, height);
}

function write(pen, colour, text, x, y, room) {
  const letters = Math.floor(room / LETTER_WIDTH);
  if (letters < Math.min(text.length, 4)) return;
  pen.fillStyle = colour;
  pen.fillText(text.length > letters ? `${text.slice(0, letters - 1)}…` : text, x, y, Math.min(room, 1000));
}

function hatchingFor(pen) {
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
  const tilePen = tile.getContext("2d");
  box(tilePen, "#eceff4", 0, 0, 6, 6);
  for (let step = 0; step < 6; step++) box(tilePen, "#aab4c4", step, 5 - step, 1, 1);
  return pen.createPattern(tile, "repeat");
}
