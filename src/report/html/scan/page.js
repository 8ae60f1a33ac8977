
// A scan: a filter for the functions, and a step through each finding's run.
byId("filter").oninput = (event) => {
  const words = event.target.value.toLowerCase().split(/\s+/);
  for (const file of document.querySelectorAll(".file")) {
    const rows = [...file.querySelectorAll("tr")], chips = file.querySelectorAll(".chip");
    rows.forEach((row, index) => {
      const text = row.innerHTML.replace(/<[^>]*>/g, " ").toLowerCase();
      row.hidden = chips[index].hidden = !words.every((word) => text.includes(word));
    });
    file.hidden = rows.every((row) => row.hidden);
    if (event.target.value) file.querySelector("details").open = true;
  }
};

for (const chip of document.querySelectorAll("a.chip")) {
  chip.onclick = () => void (chip.closest(".file").querySelector("details").open = true);
}

function stepThrough(holder, { steps, pictures }) {
  const [list, source, memory] = ["code steps", "code source", "memory"].map((name) => element("div", name));
  const row = (number, ...content) => element("div", "row", element("span", "number", number), ...content);
  const shallowest = Math.min(...steps.map((step) => step.depth));
  const rows = steps.map(({ line, depth, effects, code }) =>
    row(line, " ".repeat(2 * Math.min(depth - shallowest, 8)), effects || element("span", "soft", code)));
  let current;
  const select = (index) => {
    current = Math.max(0, Math.min(steps.length - 1, index));
    const { file, line } = steps[current], lines = Object.entries(data.files[file] ?? {});
    holder.querySelector("h4").textContent = `Step ${current + 1} of ${steps.length}, at ${file}:${line} · ↑ ↓ step · Home, End`;
    const shown = lines.map(([number, text]) => row(number, text));
    source.replaceChildren(...shown);
    const at = current - (steps.length - pictures.length);
    memory.replaceChildren(pictures[at] ? drawMemory(pictures[at].shapes, pictures[at - 1]?.shapes ?? [], null) : "");
    highlight(list, rows[current]);
    highlight(source, shown[lines.findIndex(([number]) => Number(number) === line)]);
  };
  rows.forEach((row, index) => (row.onclick = () => select(index)));
  list.tabIndex = 0;
  list.onkeydown = (event) => {
    const next = { ArrowDown: current + 1, j: current + 1, ArrowUp: current - 1, k: current - 1, Home: 0, End: Infinity };
    if (!Object.hasOwn(next, event.key)) return;
    event.preventDefault();
    select(next[event.key]);
  };
  list.append(...rows);
  holder.append(element("h4", ""), element("div", "run", list, source, memory));
  select(Infinity);
  return list;
}

document.querySelectorAll(".stepper").forEach((holder, index) => {
  const build = () => holder.open && !holder.querySelector(".run") && stepThrough(holder, data.runs[index]);
  build();
  holder.ontoggle = () => (build() || null)?.focus({ preventScroll: true });
});
