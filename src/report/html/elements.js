// What every page is built with.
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
