// Names the players that there is room for, the most important first. Zooming in makes room for more.

const HALF_HEIGHT = 7;
const SIDES = [
  [0, -1],
  [1, 0],
  [-1, 0],
  [0, 1],
  [0.8, -0.8],
  [-0.8, -0.8],
  [0.8, 0.8],
  [-0.8, 0.8],
];

// Orders the sides of a point by how little of its own lines, given as { towards, width }, lies there.
function clearSides(point, lines) {
  const along = (side, [x, y]) => (side[0] * x + side[1] * y) / (Math.hypot(...side) * Math.hypot(x, y) || 1);
  const hidden = (side, { towards, width }) =>
    width * Math.max(0, along(side, [towards[0] - point[0], towards[1] - point[1]])) ** 3;
  const costs = new Map(
    SIDES.map((side) => [side, lines.reduce((sum, line) => sum + hidden(side, line), 0)]),
  );
  return [...SIDES].sort((one, other) => Math.round(5 * costs.get(one)) - Math.round(5 * costs.get(other)));
}

function labelsFor(marks, rank, growth, size) {
  const inView = ([x, y, width, height]) =>
    x >= width && y >= height && x + width <= size[0] && y + height <= size[1];
  const collide = (one, other) =>
    [0, 1].every((axis) => Math.abs(one[axis] - other[axis]) < one[axis + 2] + other[axis + 2]);
  const visible = marks.filter((mark) => inView([...mark.at, 0, 0]));
  const taken = visible.map((mark) => [...mark.at, 0.85 * growth * mark.radius, 0.85 * growth * mark.radius]);
  const labels = [];
  for (const mark of visible.filter((one) => "player" in one).sort((one, other) => rank(other) - rank(one))) {
    const half = [mark.width / 2 + 2, HALF_HEIGHT];
    const reach = growth * (mark.radius + (mark.gain ? 5 : 3) + 4 * mark.obstructs);
    const boxAt = (side) => [
      ...side.map((way, axis) => mark.at[axis] + way * reach + Math.sign(way) * half[axis]),
      ...half,
    ];
    const box = mark.sides
      .map(boxAt)
      .find((tried) => inView(tried) && !taken.some((other) => collide(tried, other)));
    if (!box) continue;
    taken.push(box);
    const kind = (mark.gain ? "mover" : mark.dim ? "dim" : "") + (mark.obstructs ? " obstructs" : "");
    labels.push(svg("text", { x: box[0], y: box[1] + 4, "text-anchor": "middle", class: kind }, mark.label));
  }
  return labels;
}
