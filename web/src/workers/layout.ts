// Lays a graph out from left to right, with dagre. A dense one can take seconds, so this is a worker.

import { Graph, layout } from "@dagrejs/dagre";
import type { Layout, Sketch } from "../geometry.ts";

self.onmessage = ({ data }: MessageEvent<Sketch>) => {
  const graph = new Graph().setGraph({ rankdir: "LR", nodesep: 14, edgesep: 8, ranksep: 44, marginx: 36, marginy: 12 });
  for (const [index, size] of data.nodes.entries()) graph.setNode(`${index}`, size);
  for (const { from, to, ...size } of data.edges) graph.setEdge(`${from}`, `${to}`, { ...size, labelpos: "c" });
  layout(graph);
  const value: Layout = {
    width: graph.graph().width,
    height: graph.graph().height,
    nodes: data.nodes.map((_, index) => graph.node(`${index}`)),
    edges: data.edges.map(({ from, to }) => {
      const { x, y, points } = graph.edge(`${from}`, `${to}`);
      return { x, y, bends: points.slice(1, -1) };
    }),
  };
  self.postMessage({ value });
};
