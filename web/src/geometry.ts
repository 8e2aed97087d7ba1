// What the layout worker takes and gives.

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

/** Boxes, and edges between different ones, each with the size of its label. */
export interface Sketch {
  nodes: Size[];
  edges: (Size & { from: number; to: number })[];
}

/** The centre of each box and each label, and the points that each edge passes between its ends. */
export interface Layout extends Size {
  nodes: Point[];
  edges: (Point & { bends: Point[] })[];
}
