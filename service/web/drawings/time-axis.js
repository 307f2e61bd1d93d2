// Ticks and labels for a time axis: plain numbers, or the clock in the plant's own time zone.
import { brief, shown } from "../words.js";

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const CLOCK_STEPS = [
  [SECOND, 1, 5, 15, 30],
  [MINUTE, 1, 5, 15, 30],
  [HOUR, 1, 2, 3, 6, 12],
  [DAY, 1, 2, 7, 14, 28],
].flatMap(([unit, ...counts]) => counts.map((count) => unit * count));
// So that weekly ticks fall on Mondays.
const A_MONDAY = Date.UTC(1970, 0, 5);

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= least);
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.max(Math.floor(to / step) - first + 1, 0) }, (_, n) => (first + n) * step);
}

export const plainAxis = {
  moment: brief,
  deadline: brief,
  ticks: (from, to, most) => multiples(roundStep((to - from) / most), from, to).map((at) => ({ at, label: shown(at) })),
};

// Time 0 is the instant `origin`, and one unit of time lasts `unit`, both in milliseconds.
export function clockAxis(origin, unit, timeZone) {
  const numeric = Object.fromEntries(
    ["year", "month", "day", "hour", "minute", "second"].map((part) => [part, "numeric"]),
  );
  const reader = new Intl.DateTimeFormat("en-US", { ...numeric, hourCycle: "h23", timeZone });
  // What the plant's clock shows, held as if it were UTC.
  const wallAt = (instant) => {
    const [month, day, year, ...time] = reader.format(instant).match(/\d+/g).map(Number);
    return Date.UTC(year, month - 1, day, ...time);
  };
  const wallOf = (at) => wallAt(origin + Math.round((at * unit) / SECOND) * SECOND);
  const instantOf = (wall) => [0, 0].reduce((guess) => guess + wall - wallAt(guess), wall);
  const shownTo = unit < MINUTE ? SECOND : MINUTE;
  const written = (wall) => `${dayOf(wall)} ${timeOf(Math.floor(wall / shownTo) * shownTo)}`;
  return {
    moment: (at) => written(wallOf(at)),
    // What is due at midnight belongs to the day that ends then.
    deadline: (at) => (wallOf(at) % DAY ? written(wallOf(at)) : `${dayOf(wallOf(at) - DAY)} 24:00`),
    ticks(from, to, most) {
      const least = ((to - from) * unit) / most;
      const step = CLOCK_STEPS.find((each) => each >= least) ?? 7 * DAY * roundStep(least / (7 * DAY));
      const walls = multiples(step, wallOf(from) - A_MONDAY, wallOf(to) - A_MONDAY).map((wall) => wall + A_MONDAY);
      // A time that a change of clocks skips has no tick.
      return walls
        .filter((wall) => wallAt(instantOf(wall)) === wall)
        .map((wall, position) => ({
          at: (instantOf(wall) - origin) / unit,
          label:
            wall % DAY === 0 ? dayOf(wall) : position ? timeOf(wall) : `${dayOf(wall).slice(0, 3)} ${timeOf(wall)}`,
        }));
    },
  };
}

function dayOf(wall) {
  const [weekday, day, month] = new Date(wall).toUTCString().split(/,? /);
  return `${weekday} ${Number(day)} ${month}`;
}

const timeOf = (wall) => new Date(wall).toISOString().slice(11, wall % MINUTE ? 19 : 16);
