// Lays out an acyclic graph in columns, after Sugiyama's layered drawing: a node stands to the right of all its
// predecessors, a long arc gets a waypoint in each column that it crosses, and barycentre sweeps reduce crossings.

const SWEEPS = 4;
// Beyond this many, long arcs run straight and may pass behind nodes.
const MOST_WAYPOINTS = 20_000;

// `arcs` are pairs of names. Gives the columns of places, each {name} or a waypoint {}, and each arc's places in order.
export function layered(names, arcs) {
  const places = new Map(names.map((name) => [name, { name, column: 0, before: [], after: [] }]));
  const pairs = arcs.map((ends) => ends.map((name) => places.get(name)));
  assignColumns([...places.values()], pairs);
  const columns = [];
  const add = (place) => {
    columns[place.column] ??= [];
    columns[place.column].push(place);
  };
  places.forEach(add);
  const routed = pairs.reduce((sum, [from, to]) => sum + to.column - from.column - 1, 0) <= MOST_WAYPOINTS;
  const routes = pairs.map(([from, to]) => {
    const length = routed ? to.column - from.column - 1 : 0;
    const waypoints = Array.from({ length }, (_, step) => ({ column: from.column + step + 1, before: [], after: [] }));
    waypoints.forEach(add);
    const route = [from, ...waypoints, to];
    route.slice(1).forEach((place, step) => {
      place.before.push(route[step]);
      route[step].after.push(place);
    });
    return route;
  });
  untangle(columns);
  return { columns, routes };
}

function assignColumns(places, pairs) {
  const successors = new Map(places.map((place) => [place, []]));
  const waiting = new Map(places.map((place) => [place, 0]));
  for (const [from, to] of pairs) {
    successors.get(from).push(to);
    waiting.set(to, waiting.get(to) + 1);
  }
  const ready = places.filter((place) => !waiting.get(place));
  const sources = [...ready];
  for (const place of ready) {
    for (const next of successors.get(place)) {
      next.column = Math.max(next.column, place.column + 1);
      if (!waiting.set(next, waiting.get(next) - 1).get(next)) ready.push(next);
    }
  }
  // A task that waits for nothing is drawn just before the first task that needs it.
  for (const source of sources.filter((place) => successors.get(place).length)) {
    source.column = Math.min(...successors.get(source).map((next) => next.column)) - 1;
  }
}

function untangle(columns) {
  const rank = (column) => {
    for (const [position, place] of column.entries()) place.rank = position - (column.length - 1) / 2;
  };
  columns.forEach(rank);
  for (let sweep = 0; sweep <= SWEEPS; sweep++) {
    const [side, order] = sweep % 2 ? ["after", [...columns].reverse()] : ["before", columns];
    for (const column of order) {
      for (const place of column) {
        if (place[side].length)
          place.rank = place[side].reduce((sum, other) => sum + other.rank, 0) / place[side].length;
      }
      rank(column.sort((a, b) => a.rank - b.rank));
    }
  }
}
