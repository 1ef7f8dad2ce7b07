// Everything is built from elements and text nodes, so an id or a group name is never read as markup.

const shapes = new Set(["svg", "path", "line", "circle", "text", "title"]);

/** @type {(tag: string, attributes?: Record<string, string | number>, ...children: (Node | string)[]) => Element} */
export function make(tag, attributes = {}, ...children) {
  const element = shapes.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @type {(x: number, digits?: number) => string} */
export const brief = (x, digits = 3) => x.toLocaleString("en", { maximumSignificantDigits: digits });

/** @typedef {{time: number, value: number, error: number}} Point */

/** @type {(title: string, unit: string, series: Map<string, Point[]>, fair: number | undefined) => Element} */
export function chart(title, unit, series, fair) {
  const [left, right, top, bottom] = [46, 294, 8, 128];
  const all = [...series.values()].flat();
  const levels = all.flatMap((p) => [p.value - p.error, p.value + p.error]).concat(fair ?? []);
  const [low, high] = [Math.min(...levels), Math.max(...levels)];
  const [first, last] = [Math.min(...all.map((p) => p.time)), Math.max(...all.map((p) => p.time))];
  const x = (time) => (last > first ? left + ((right - left) * (time - first)) / (last - first) : right);
  const y = (value) => (high > low ? bottom - ((bottom - top) * (value - low)) / (high - low) : (top + bottom) / 2);
  const trace = (points, side) => points.map((p) => `${x(p.time)},${y(p.value + side * p.error)}`).join("L");
  const svg = make("svg", { viewBox: "0 0 300 148", role: "img", "aria-label": `${title}, over time` });
  for (const level of new Set([low, high])) {
    svg.append(make("line", { class: "rule", x1: left, x2: right, y1: y(level), y2: y(level) }));
    svg.append(make("text", { x: left - 5, y: y(level) + 4, "text-anchor": "end" }, brief(level) + unit));
  }
  if (fair !== undefined) svg.append(make("path", { class: "line dashed c5", d: `M${left},${y(fair)}H${right}` }));
  const clock = (time) => new Date(time).toLocaleString([], last - first > 8e7 ? {} : { timeStyle: "medium" });
  svg.append(make("text", { x: left, y: 145 }, clock(first)), make("text", { x: right, y: 145, "text-anchor": "end" }, clock(last)));
  const legend = make("ul", { class: "legend" });
  for (const [i, [name, points]] of [...series].entries()) {
    const now = points.at(-1);
    svg.append(make("path", { class: `band c${i}`, d: `M${trace(points, 1)}L${trace(points.toReversed(), -1)}Z` }));
    svg.append(make("path", { class: `line c${i}`, d: `M${trace(points, 0)}` }), make("circle", { class: `dot c${i}`, cx: x(now.time), cy: y(now.value), r: 3 }));
    const error = now.error > Math.abs(now.value) / 1000 ? ` ± ${brief(now.error, 1)}` : "";
    legend.append(make("li", { class: `c${i}` }, `● ${name || "everyone"}: ${brief(now.value)}${error}${unit}`));
  }
  return make("div", { class: "card" }, make("h3", {}, title), svg, legend);
}

/** @type {(edit: {source: string, target?: string, replaces?: string}, graph: {nodes: string[], edges: string[][]}) => Element} */
export function picture(edit, { nodes, edges }) {
  const centres = [edit.source, edit.target, edit.replaces].filter(Boolean);
  const spots = [[[240, 150]], [[140, 150], [340, 150]], [[130, 150], [340, 85], [340, 225]]][centres.length - 1];
  const places = new Map(centres.map((id, i) => [id, spots[i]]));
  const rings = Map.groupBy(nodes.slice(centres.length), (id) =>
    centres.flatMap((centre, i) => (edges.some((e) => e.includes(id) && e.includes(centre)) ? [i] : [])).join(),
  );
  // A node's own neighbours fan out behind it, and shared ones stand between.
  for (const [key, ids] of rings) {
    const owners = key.split(",").map((i) => spots[Number(i)]);
    const [cx, cy] = [0, 1].map((axis) => owners.reduce((sum, spot) => sum + spot[axis], 0) / owners.length);
    for (const [i, id] of ids.entries()) {
      const along = (i + 0.5) / ids.length - 0.5;
      const angle = Math.atan2(cy - 150, cx - 240) + along * (centres.length > 1 ? 2.4 : 2 * Math.PI);
      const between = [cx + (i % 2 ? 12 : -12), cy + (i % 2 ? 1 : -1) * (28 + 11 * i)];
      places.set(id, owners.length > 1 ? between : [cx + 105 * Math.cos(angle), cy + 66 * Math.sin(angle)]);
    }
  }
  const svg = make("svg", { viewBox: "0 0 480 300", role: "img", "aria-label": "The people around this recommendation" });
  const join = (a, b, style) => svg.append(make("path", { class: style, d: `M${places.get(a)}L${places.get(b)}` }));
  for (const [a, b] of edges) join(a, b, "rule");
  if (edit.replaces) join(edit.source, edit.replaces, "line c1");
  if (edit.target) join(edit.source, edit.target, "line dashed c2");
  for (const [id, [cx, cy]] of places) {
    svg.append(make("circle", { class: `dot ${centres.includes(id) ? "c0" : "c5"}`, cx, cy, r: centres.includes(id) ? 9 : 4 }, make("title", {}, id)));
  }
  for (const [i, id] of centres.entries()) {
    svg.append(make("text", { class: "name", x: spots[i][0], y: spots[i][1] - 15, "text-anchor": "middle" }, id.length > 20 ? `${id.slice(0, 19)}…` : id));
  }
  return svg;
}
