
// A bug: the lines of its run, and memory after each.
const MOST_INPUTS = 20;

function showRun(violation, run) {
  const where = ({ file, line, column }) => [file, line, column].filter(Boolean).join(":");
  const notes = violation.related.map((note) => `${note.message.replace(/here$/, "at")} ${where(note.location)}`);
  const inputs = violation.inputs.slice(0, MOST_INPUTS).map(({ name, value }) => `${name} = ${value}`);
  if (violation.inputs.length > inputs.length) inputs.push("…");
  summarize([`At ${where(violation.location)}`, ...notes].join(" · "));
  if (inputs.length) byId("summary").append(element("p", "", "Inputs: ", element("code", "", inputs.join(", "))));
  byId("list-title").textContent = violation.trace_truncated ? "The end of the run" : "The run";
  byId("run-legend").hidden = false;
  const { rows, show } = stepper(run, byId("source"), byId("detail")), last = rows.length - 1;
  navigate(rows, last, (index) => {
    const { hidden } = run.pictures[index] ?? {}, { file, line } = run.steps[index];
    const moment = index === last ? "at the violation" : `after step ${index + 1} of ${last + 1}`;
    byId("detail-title").textContent = `Memory ${moment}` + (hidden ? ` (${hidden} more blocks not shown)` : "");
    byId("source-title").textContent = `${file}:${line}`;
    show(index);
  }, () => ({}));
}
