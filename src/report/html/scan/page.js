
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

function stepThrough(holder, run) {
  const [list, source, memory] = ["code steps", "code source", "memory"].map((name) => element("div", name));
  const { rows, show } = stepper(run, source, memory);
  let current;
  const select = (index) => {
    current = Math.max(0, Math.min(rows.length - 1, index));
    const { file, line } = run.steps[current];
    holder.querySelector("h4").textContent = `Step ${current + 1} of ${rows.length}, at ${file}:${line} · ↑ ↓ step · Home, End`;
    highlight(list, rows[current]);
    show(current);
  };
  rows.forEach((row, index) => (row.onclick = () => select(index)));
  list.tabIndex = 0;
  list.onkeydown = (event) => {
    const next = moves(current, rows.length);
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
