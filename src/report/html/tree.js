
// A proof: its tree in depth-first order, with the back-links as arcs in the margin.
const ROW = 20, MARGIN = 64, MOST_GUIDES = 12;
// Of more arcs than this, only those that start near the current row are drawn.
const MOST_ARCS = 400, NEAR_ROWS = 50;

/** A node is indented only where its parent branches, so long chains stay narrow. */
function depthFirst(nodes) {
  const children = nodes.map(() => []);
  const roots = [];
  nodes.forEach((node, id) => (node.parent === null ? roots : children[node.parent]).push(id));
  const order = [], pending = roots.reverse().map((id) => ({ id, depth: 0, opens: true }));
  while (pending.length) {
    const entry = pending.pop();
    order.push(entry);
    const opens = children[entry.id].length > 1;
    for (const id of children[entry.id].reverse()) pending.push({ id, depth: entry.depth + opens, opens });
  }
  return order;
}

/** The definitions that `formula` names, and those that they name. */
function definitionsOf(formula, predicates) {
  const used = new Set(), texts = [formula];
  for (const text of texts) {
    for (const [name] of text.matchAll(/\w+/g)) {
      const definition = predicates.find((it) => it.startsWith(`${name} ≡`));
      if (!definition || used.has(definition)) continue;
      used.add(definition);
      texts.push(definition);
    }
  }
  return [...used];
}

function showTree({ nodes, predicates, truncated }) {
  const order = depthFirst(nodes);
  const position = new Map(order.map(({ id }, index) => [id, index]));
  const rows = order.map(({ id, depth, opens }) => {
    const { rule, link, invariant, formula } = nodes[id];
    const guides = element("span", "guides");
    guides.style.width = `${1.5 * Math.min(depth, MOST_GUIDES)}ch`;
    const step = element(
      "span", "step",
      element(invariant ? "b" : "span", "", rule),
      element("span", "link", link === null ? "" : ` → ${link}`),
      element("span", "soft", "  " + formula),
    );
    const row = element("div", depth && opens ? "row node opens" : "row node", element("span", "number", id), guides, step);
    row.style.paddingLeft = `${MARGIN - 16}px`;
    return row;
  });
  const arcs = shape("svg", { id: "links", width: MARGIN, height: ROW }, arrowHead());
  const buds = order.map(({ id }) => id).filter((id) => position.has(nodes[id].link));
  const arc = (id) => {
    const [from, to] = [id, nodes[id].link].map((end) => rows[position.get(end)].offsetTop + ROW / 2);
    const x = MARGIN - 8, bend = x - 12 - 8 * Math.min(5, Math.log2(1 + Math.abs(from - to) / ROW));
    return shape("path", { class: "edge", d: `M${x} ${from}H${bend}V${to}H${x}` });
  };
  const title = data.report.verdict === "safe" ? "The proof" : "The unfinished tree";
  byId("list-title").textContent = `${title}: ${nodes.length} nodes, ${buds.length} links` + (truncated ? " (more are left out)" : "");
  byId("tree-legend").hidden = false;
  const jump = (field, index) => position.get(nodes[order[index].id][field]);
  const showSource = sourcePane(byId("source"));
  navigate(rows, 0, (index) => {
    const { id } = order[index], node = nodes[id];
    const part = (heading, text) => [element("h3", "", heading), element("p", "text", text)];
    const near = buds.filter((bud) => buds.length <= MOST_ARCS || Math.abs(position.get(bud) - index) < NEAR_ROWS);
    // Formulas wrap, so the rows move when the width changes.
    window.onresize = () => arcs.replaceChildren(arrowHead(), ...near.map(arc));
    window.onresize();
    byId("list").querySelector(".linked")?.classList.remove("linked");
    rows[position.get(node.link)]?.classList.add("linked");
    byId("detail-title").textContent = `Node ${id}: ${node.rule}` + (node.invariant ? " (an invariant)" : "");
    const used = definitionsOf(`${node.formula} ${nodes[node.link]?.formula ?? ""}`, predicates);
    byId("detail").replaceChildren(
      element("p", "text", node.formula),
      ...(position.has(node.link) ? part(`Links to node ${node.link}`, nodes[node.link].formula) : []),
      ...(used.length ? part("Inferred predicates", used.join("\n\n")) : []),
    );
    byId("source-title").textContent = `${node.file}:${node.line}`;
    showSource(node);
  }, (index) => ({ Enter: jump("link", index), p: jump("parent", index) }));
  byId("list").append(arcs);
}
