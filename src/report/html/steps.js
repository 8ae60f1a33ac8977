
// What every page shows of source files and of runs.
const MOST_INDENTS = 8;
const numbered = (number, ...content) => element("div", "row", element("span", "number", number), ...content);

/** Fills `pane` with the lines of one file, and marks a place and a path in them. */
function sourcePane(pane) {
  let shown = null, rows = new Map(), marked = null;
  const write = (number, ...content) => rows.get(number)?.lastChild.replaceChildren(...content);
  return ({ file, line, mark }, ran = [], next = null) => {
    const lines = data.files[file] ?? {};
    if (shown !== file) {
      [shown, marked] = [file, null];
      rows = new Map(Object.entries(lines).map(([n, text]) => [Number(n), numbered(n, element("span", "", text))]));
      pane.replaceChildren(rows.size ? "" : element("p", "text soft", "The file could not be read."));
      for (const row of rows.values()) pane.append(row);
    }
    if (marked !== null) write(marked, lines[marked]);
    marked = line;
    const text = lines[line] ?? "";
    if (mark) write(line, text.slice(0, mark[0]), element("mark", "", text.slice(...mark)), text.slice(mark[1]));
    const path = new Set(ran.filter((step) => step.file === file).map((step) => step.line));
    for (const [number, row] of rows) {
      row.classList.toggle("ran", path.has(number));
      row.classList.toggle("next", number === next);
    }
    highlight(pane, rows.get(line));
  };
}

/** The line at which the run goes on, if the step is at a statement that chooses one. */
function branchTaken(steps, index) {
  const step = steps[index], next = steps[index + 1];
  const chooses = /^(\}\s*)?(else\s+)?(if|while|for|switch|match)\b/.test(step.code);
  return chooses && next?.depth === step.depth && next.file === step.file ? next.line : null;
}

/** A row for each step of a run that ends in a violation, and a function that shows one step. */
function stepper({ steps, pictures, kind, culprit }, source, memory) {
  const last = steps.length - 1, shallowest = Math.min(...steps.map((step) => step.depth));
  const rows = steps.map(({ line, depth, effects, code }, index) => {
    const told = index === last ? [...effects, kind] : effects, branch = branchTaken(steps, index);
    const row = numbered(
      line,
      " ".repeat(2 * Math.min(depth - shallowest, MOST_INDENTS)),
      told.length ? told.join(", ") : element("span", "soft", code),
      branch === null ? "" : element("span", "branch", `  → line ${branch}`),
    );
    row.classList.toggle("bad", index === last);
    return row;
  });
  const showSource = sourcePane(source);
  const show = (index) => {
    // Only the last steps may have pictures.
    const at = index - (steps.length - pictures.length), picture = pictures[at];
    memory.replaceChildren(picture ? drawMemory(picture.shapes, pictures[at - 1]?.shapes ?? [], culprit) : "");
    source.classList.toggle("violation", index === last);
    showSource(steps[index], steps.slice(0, index + 1), branchTaken(steps, index));
  };
  return { rows, show };
}

/** Where each key leads from `index`, in a list of `count` rows. */
function moves(index, count) {
  const [down, up] = [index + 1, index - 1];
  return { ArrowDown: down, j: down, ArrowUp: up, k: up, PageDown: index + 20, PageUp: index - 20, Home: 0, End: count - 1 };
}
