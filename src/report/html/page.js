
// What both views share: a list to move through, and the source beside it.
const summarize = (sentence) => byId("summary").append(element("p", "", ...prose(sentence)));

/** A sentence of ours, with what it has in backticks set as code. */
function prose(sentence) {
  return sentence.split(/`([^`]*)`/).map((part, index) => (index % 2 ? element("code", "", part) : part));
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
  document.onkeydown = (event) => {
    const next = { ...moves(current, rows.length), ArrowRight: current + 1, ArrowLeft: current - 1, ...extraKeys(current) };
    if (!Object.hasOwn(next, event.key) || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    select(next[event.key] ?? current);
  };
  select(/^#\d+$/.test(location.hash) ? Number(location.hash.slice(1)) : first);
}

function start() {
  const { verdict, violation, reason, assumptions, unchecked, open, rest_proved, help, warnings } = data.report;
  const title = `${verdict}: ${violation ? `${violation.kind}, ${violation.message}` : reason ?? data.claim}`;
  document.title = `s2td ${title}`;
  byId("verdict").replaceChildren(...prose(title));
  byId("verdict").className = verdict;
  if (verdict === "safe") {
    summarize(`Proved for every input, assuming that ${assumptions.join("; ")}.`);
    if (unchecked.length) summarize(`Not checked: ${unchecked.join(", ")}.`);
  }
  for (const { message, location } of open ?? []) summarize(`At ${location.file}:${location.line}, ${message}.`);
  if (rest_proved) summarize("All other places are proved.");
  if (help) summarize(`Help: ${help}.`);
  for (const warning of warnings) summarize(`Warning: ${warning}.`);
  if (data.run?.steps.length) showRun(violation, data.run);
  else if (data.tree?.nodes.length) showTree(data.tree);
  else document.querySelector("main").hidden = true;
}
