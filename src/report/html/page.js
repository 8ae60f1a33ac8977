// What both views share: a list to move through, and the source beside it.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

/** Strings among `children` become text nodes. */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function arrowHead() {
  const size = { viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 6, markerHeight: 6 };
  return shape("marker", { id: "head", orient: "auto", ...size }, shape("path", { d: "M0 0L8 4L0 8z" }));
}

/** Highlights `row` alone in its pane, and scrolls to it if it is out of sight. */
function highlight(pane, row) {
  pane.querySelector(".current")?.classList.remove("current");
  if (!row) return;
  row.classList.add("current");
  const top = row.offsetTop - pane.scrollTop;
  if (top < 20 || top > pane.clientHeight - 40) pane.scrollTop = row.offsetTop - pane.clientHeight / 2;
}

const source = { file: null, rows: new Map() };

function showSource([file, line]) {
  const { name, lines } = data.files[file];
  if (source.file !== file) {
    source.file = file;
    source.rows = new Map(lines.map(([n, text]) => [n, element("div", "row", element("span", "number", n), text)]));
    byId("source").replaceChildren(lines.length ? "" : element("p", "text soft", "The file could not be read."));
    for (const row of source.rows.values()) byId("source").append(row);
  }
  byId("source-title").textContent = `${name}:${line}`;
  highlight(byId("source"), source.rows.get(line));
}

/** Makes `rows` selectable by mouse, keyboard and the address's fragment. */
function navigate(rows, first, show, extraKeys) {
  let current = 0;
  const select = (index) => {
    rows[current].ariaSelected = "false";
    current = Math.max(0, Math.min(rows.length - 1, index));
    rows[current].ariaSelected = "true";
    highlight(byId("list"), rows[current]);
    show(current);
  };
  rows.forEach((row, index) => {
    row.role = "option";
    row.onclick = () => select(index);
    byId("list").append(row);
  });
  const by = (distance) => (index) => index + distance;
  const keys = {
    ArrowDown: by(1), ArrowRight: by(1), j: by(1), ArrowUp: by(-1), ArrowLeft: by(-1), k: by(-1),
    PageDown: by(20), PageUp: by(-20), Home: () => 0, End: () => rows.length - 1, ...extraKeys,
  };
  document.onkeydown = (event) => {
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    select(keys[event.key](current) ?? current);
  };
  select(/^#\d+$/.test(location.hash) ? Number(location.hash.slice(1)) : first);
}

function start() {
  const { verdict, violation, reason, assumptions } = data.report;
  const title = verdict + (violation ? `: ${violation.kind}, ${violation.message}` : reason ? `: ${reason}` : "");
  document.title = `s2td ${title}`;
  byId("verdict").textContent = title;
  byId("verdict").className = verdict;
  if (verdict === "safe") byId("summary").textContent = `Assuming that ${assumptions.join("; ")}.`;
  if (data.run?.sites.length) showRun(violation, data.run);
  else if (data.tree?.nodes.length) showTree(data.tree);
  else document.querySelector("main").hidden = true;
}
