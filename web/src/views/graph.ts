// An automaton as a drawing, with a key to its states.
//
// Invariant: the layout package is fetched only when the first automaton is drawn.

import { type Child, h, svg } from "../dom.ts";
import type { Layout, Point, Sketch } from "../geometry.ts";
import { coloured } from "../highlight.ts";
import { Lane } from "../lane.ts";
import type { Graph, GraphNode, Outcome } from "../protocol.ts";
import { clipped, failure } from "../wording.ts";

// In pixels. A label is in a monospace font of 13.
const RADIUS = 18;
const CHARACTER = 8;
const LINE = 16;
/** How far a loop rises above its state. */
const LOOP = 24;

const lane = new Lane("workers/layout.js");

const widthOf = (label: string) => CHARACTER * [...label].length;
const weightOf = ({ weight }: GraphNode) => (weight ? `<${clipped(weight, 12)}>` : "");
/** Half the width of a node. A call is a box around its name. */
const reachOf = (node: GraphNode) => (node.isCall ? widthOf(node.name) / 2 + 10 : RADIUS);

export async function drawn(
  outcome: Outcome<Graph>,
  notation: "fix" | "weighted",
  signal: AbortSignal,
): Promise<Child[]> {
  if ("error" in outcome) return [failure(outcome.error, "No automaton")];
  const { nodes } = outcome.value;
  const edges = outcome.value.edges.filter(({ from, to }) => from !== to);
  const loops = new Map(
    outcome.value.edges.filter(({ from, to }) => from === to).map(({ from, label }) => [from, label]),
  );
  // A box has room for the loop and the weight of its state, and an edge for a label on either side.
  const sketch: Sketch = {
    nodes: nodes.map((node, index) => ({
      width: Math.max(2 * reachOf(node), widthOf(loops.get(index) ?? ""), widthOf(weightOf(node))),
      height: 2 * (RADIUS + (loops.has(index) ? LOOP + LINE : node.weight ? LINE : 0)),
    })),
    edges: edges.map(({ from, to, label }) => ({ from, to, width: widthOf(label), height: 2 * LINE })),
  };
  const laid = await lane.run<Layout>(sketch, signal);
  if ("error" in laid) return [failure(laid.error, "No drawing")];

  const { width, height } = laid.value;
  const placed = nodes.map((node, index) => ({ ...node, x: 0, y: 0, ...laid.value.nodes[index] }));
  const arrows = edges.flatMap(({ from, to, label }, index) => {
    const [source, target, route] = [placed[from], placed[to], laid.value.edges[index]];
    if (!source || !target || !route) return [];
    const ends = [rim(source, route.bends[0] ?? target), rim(target, route.bends.at(-1) ?? source)] as const;
    // The label is on the outside of the bend, where the edge does not cross it.
    const side = route.y > (ends[0].y + ends[1].y) / 2 + 1 ? 1 : -1;
    return [
      arrow(curve([ends[0], ...route.bends, ends[1]])),
      text("edge", route.x, route.y + side * (LINE / 2 + 2), label),
    ];
  });
  const head = svg(
    "marker",
    { id: `head-${notation}`, viewBox: "0 0 10 10", refX: 9, refY: 5, markerWidth: 6, markerHeight: 6, orient: "auto" },
    svg("path", { d: "M0 0 10 5 0 10 2 5z" }),
  );
  const style = `--head: url(#head-${notation}); width: ${width}px; min-width: ${0.7 * width}px`;
  const drawing = svg(
    "svg",
    { class: "automaton", viewBox: `0 0 ${width} ${height}`, style, role: "img", "aria-label": spoken(outcome.value) },
    head,
    ...arrows,
    ...placed.map((node, index) => state(node, loops.get(index))),
  );
  const key = nodes.flatMap(({ name, meaning, isReached }) =>
    meaning
      ? [h("dt", { class: isReached ? "reached" : undefined }, name), h("dd", {}, coloured(meaning, notation))]
      : [],
  );
  return [
    h("div", { class: "drawing" }, drawing),
    key.length > 0 && h("h3", {}, "What is left to match in each state"),
    h("dl", { class: "key" }, ...key),
  ];
}

function state(node: GraphNode & Point, loop: string | undefined) {
  const { x, y } = node;
  const reach = reachOf(node);
  const top = y - RADIUS;
  return svg(
    "g",
    { class: `state${node.isReached ? " reached" : ""}${node.isCall ? " call" : ""}` },
    node.meaning && svg("title", {}, node.meaning),
    node.isInitial && arrow(`M${x - reach - 28} ${y}H${x - reach}`),
    loop !== undefined &&
      arrow(`M${x - 8} ${top + 2}C${x - 24} ${top - 1.3 * LOOP} ${x + 24} ${top - 1.3 * LOOP} ${x + 8} ${top + 2}`),
    loop !== undefined && text("edge", x, top - LOOP - LINE / 2, loop),
    svg("rect", { x: x - reach, y: top, width: 2 * reach, height: 2 * RADIUS, rx: node.isCall ? 5 : RADIUS }),
    node.isAccepting && svg("circle", { cx: x, cy: y, r: RADIUS - 4 }),
    text("name", x, y, node.name),
    node.weight && text("edge", x, y + RADIUS + LINE / 2 + 2, weightOf(node)),
  );
}

const arrow = (d: string) => svg("path", { class: "arrow", d });
const text = (kind: string, x: number, y: number, label: string) => svg("text", { class: kind, x, y }, label);

/** Where the line from the centre of a node to a point leaves it. */
function rim(node: GraphNode & Point, towards: Point): Point {
  const [dx, dy] = [towards.x - node.x, towards.y - node.y];
  const far = node.isCall ? Math.max(Math.abs(dx) / reachOf(node), Math.abs(dy) / RADIUS) : Math.hypot(dx, dy) / RADIUS;
  return { x: node.x + dx / far, y: node.y + dy / far };
}

/**
 * A curve through points that go from one side to the other. Its slope at each is the harmonic mean of
 * those of the chords, or level at a turn, so it never overshoots (Fritsch and Butland, 1984).
 */
function curve(points: Point[]): string {
  const chord = (from?: Point, to?: Point) => (from && to ? (to.y - from.y) / (to.x - from.x || 1) : undefined);
  const slope = (index: number) => {
    const [before, after] = [chord(points[index - 1], points[index]), chord(points[index], points[index + 1])];
    if (before === undefined || after === undefined) return before ?? after ?? 0;
    return before * after > 0 ? (2 * before * after) / (before + after) : 0;
  };
  const parts = points.map((to, index) => {
    const from = points[index - 1];
    if (!from) return `M${to.x} ${to.y}`;
    const third = (to.x - from.x) / 3;
    const first = `${from.x + third} ${from.y + third * slope(index - 1)}`;
    return `C${first} ${to.x - third} ${to.y - third * slope(index)} ${to.x} ${to.y}`;
  });
  return parts.join("");
}

/** The automaton in words, for a screen reader. */
function spoken({ nodes, edges }: Graph): string {
  const names = (test: (node: GraphNode) => boolean) =>
    nodes
      .filter(test)
      .map(({ name }) => name)
      .join(", ") || "none";
  const moves = edges.map(({ from, to, label }) => `${nodes[from]?.name} to ${nodes[to]?.name} on ${label}`);
  return [
    `Initial: ${names((node) => node.isInitial)}`,
    `Accepting: ${names((node) => node.isAccepting)}`,
    ...moves,
  ].join(". ");
}
