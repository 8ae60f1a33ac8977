
// A picture of frames and blocks.
const LINE = 17, CHARACTER = 7.3, COLUMN_GAP = 44, LONGEST_TEXT = 100;

const clip = (text) => (text.length > LONGEST_TEXT ? text.slice(0, LONGEST_TEXT - 1) + "…" : text);

/** Puts frames in the first column and each block one column right of the first pointer to it. */
function layOut(shapes) {
  const boxes = shapes.map((shown) => {
    const gone = { freed: ["freed"], ended: ["out of scope"] }[shown.state];
    const lines = gone ?? shown.rows.map(([name, value]) => (value ? `${clip(name)}: ${clip(value)}` : name));
    const title = clip(shown.title);
    const width = 14 + CHARACTER * Math.max(title.length, ...lines.map((line) => line.length));
    return { ...shown, title, lines, width, height: 6 + LINE * (lines.length + 1), column: null };
  });
  const blocks = new Map(boxes.filter((box) => box.id !== null).map((box) => [box.id, box]));
  const targets = (box) => box.rows.map((row) => blocks.get(row[2])).filter(Boolean);
  const columns = [];
  const place = (box, column) => {
    if (box.column !== null) return;
    (columns[(box.column = column)] ??= []).push(box);
    for (const target of targets(box)) place(target, column + 1);
  };
  const pointedAt = new Set([...blocks.values()].flatMap(targets));
  for (const box of boxes) if (box.id === null) (columns[(box.column = 0)] ??= []).push(box);
  for (const box of boxes) if (box.state === "variable") place(box, 0);
  for (const box of boxes) if (!pointedAt.has(box)) place(box, 1);
  for (const box of boxes) place(box, 1);
  let x = 16, bottom = 0;
  for (const column of columns.filter(Boolean)) {
    let y = 24;
    for (const box of column) [box.x, box.y, y] = [x, y, y + box.height + 20];
    x += Math.max(...column.map((box) => box.width)) + COLUMN_GAP;
    bottom = Math.max(bottom, y);
  }
  return { boxes, blocks, width: x, height: bottom };
}

/** A pointer to the next column goes straight there; any other arcs over the boxes between. */
function edge(from, row, to) {
  const x = from.x + from.width, y = from.y + LINE * (row + 1.5) + 2, top = to.y - 20;
  const d = to.column === from.column + 1
    ? `M${x} ${y}C${x + 30} ${y} ${to.x - 30} ${to.y + 10} ${to.x} ${to.y + 10}`
    : `M${x} ${y}C${x + 30} ${y} ${x + 30} ${top + 4} ${x} ${top + 4}H${to.x + 24}Q${to.x + 14} ${top + 4} ${to.x + 14} ${to.y}`;
  const forward = `M${x} ${y}C${x + 26} ${y} ${x + 6} ${top + 10} ${x + 34} ${top + 10}H${to.x - 20}Q${to.x - 8} ${top + 10} ${to.x} ${to.y}`;
  const dangling = to.state === "freed" || to.state === "ended";
  return shape("path", { class: dangling ? "edge dangling" : "edge", d: to.column > from.column + 1 ? forward : d });
}

function drawMemory(shapes, before, culprit) {
  const { boxes, blocks, width, height } = layOut(shapes);
  const svg = shape("svg", { width, height, role: "img", "aria-label": "Variables and blocks" }, arrowHead());
  for (const box of boxes) {
    box.rows.forEach((row, index) => blocks.has(row[2]) && svg.append(edge(box, index, blocks.get(row[2]))));
  }
  for (const box of boxes) {
    const old = before.find((other) => other.id === box.id && clip(other.title) === box.title);
    const text = (content, line, name) => shape("text", { x: box.x + 7, y: box.y + LINE * (line + 1) - 2, class: name }, content);
    const same = (row) => !row || old?.rows.some(([name, value]) => name === row[0] && value === row[1]);
    svg.append(shape(
      "g",
      { class: box.state + (box.title.startsWith(`${culprit} · `) ? " culprit" : "") },
      shape("rect", { x: box.x, y: box.y, width: box.width, height: box.height, rx: 4 }),
      text(box.title, 0, "title"),
      ...box.lines.map((line, index) => text(line, index + 1, same(box.rows[index]) ? "" : "changed")),
    ));
  }
  return svg;
}
