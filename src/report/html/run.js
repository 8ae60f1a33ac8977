
// A bug: the lines of its run, and memory after each.
function showRun(violation, run) {
  const where = ({ file, line }) => `${file}:${line}`;
  const notes = violation.related.map((note) => `${note.message.replace(/here$/, "at")} ${where(note.location)}`);
  const inputs = violation.inputs.slice(0, 20).map(({ name, value }) => (/^-?\d/.test(value) ? value : `${name} = ${value}`));
  if (violation.inputs.length > inputs.length) inputs.push("…");
  if (inputs.length) notes.push(`inputs: ${inputs.join(", ")}`);
  byId("summary").textContent = [where(violation.location), ...notes].join(" · ");
  byId("list-title").textContent = violation.trace_truncated ? "The end of the run" : "The run";
  byId("keys").textContent = "↑ ↓ step · Page Up, Page Down 20 steps · Home, End";
  const last = violation.trace.length - 1;
  const shallowest = Math.min(...violation.trace.map((step) => step.depth));
  const rows = violation.trace.map(({ location, depth, effects }, index) => {
    const indent = " ".repeat(2 * Math.min(depth - shallowest, 8));
    const told = index === last ? [...effects, violation.kind] : effects;
    const text = told.length ? told.join(", ") : element("span", "soft", location.source?.trim() ?? location.function);
    return element("div", index === last ? "row bad" : "row", element("span", "number", location.line), indent, text);
  });
  navigate(rows, last, (index) => {
    const { shapes, hidden } = run.pictures[index];
    const moment = index === last ? "at the violation" : `after step ${index + 1} of ${last + 1}`;
    byId("detail-title").textContent = `Memory ${moment}` + (hidden ? ` (${hidden} more blocks not shown)` : "");
    byId("detail").replaceChildren(drawMemory(shapes, run.pictures[index - 1]?.shapes ?? [], run.culprit));
    showSource(run.sites[index]);
  }, {});
}
