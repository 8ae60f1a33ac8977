
// What both views share: a list to move through, and the source beside it.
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
