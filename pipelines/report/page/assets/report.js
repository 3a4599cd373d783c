// Draws the charts, and swaps in the view of the segment picked. A chart's data-state
// becomes "drawn" or "failed", and the body's data-ready names the view once all have.
const picker = document.getElementById("picker");
const contents = document.getElementById("contents");
const parts = [...document.querySelectorAll("[data-part]")].map((element) => ({
  element,
  wholeBook: element.innerHTML,
  view: null,
  embedded: [],
}));

async function unpack(key) {
  const text = atob(document.getElementById(`view-${key}`).textContent);
  const bytes = Uint8Array.from(text, (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream();
  return new Response(stream.pipeThrough(new DecompressionStream("deflate"))).json();
}

// Fresh rows for each chart, since Vega writes to them.
function rowsOf(columns) {
  const names = Object.keys(columns);
  return (columns[names[0]] ?? []).map((_, index) =>
    Object.fromEntries(names.map((name) => [name, columns[name][index]])),
  );
}

function download({ tables, segment, label }, chart) {
  const lead = segment ? [segment.attribute, segment.value] : [];
  const rows = chart.download.flatMap((table) => rowsOf(tables[table]));
  saveCsv(`${chart.title} ${label ?? ""}`, [
    [...(segment ? ["Attribute", "Segment"] : []), ...chart.headings.map(([, to]) => to)],
    ...rows.map((row) => [...lead, ...chart.headings.map(([field]) => row[field])]),
  ]);
}

async function draw(element, part) {
  const { theme, tables, charts } = part.view;
  const { spec, table } = charts[element.dataset.chart];
  const whole = {
    ...spec,
    data: { values: rowsOf(tables[table]) },
    width: "container",
    autosize: { type: "fit-x", contains: "padding" },
  };
  const options = { mode: "vega-lite", config: theme, renderer: "svg", actions: false };
  try {
    part.embedded.push(await vegaEmbed(element, whole, options));
    element.dataset.state = "drawn";
  } catch (error) {
    element.textContent = `This chart could not be drawn: ${error.message}`;
    element.dataset.state = "failed";
    console.error(error);
  }
}

function fill(part, view) {
  if (part.view === view) return;
  for (const chart of part.embedded.splice(0)) chart.finalize();
  // The same tables stay open, and charts keep their room until they are drawn.
  const all = (selector) => [...part.element.querySelectorAll(selector)];
  const open = all("details").map((details) => details.open);
  const heights = all(".chart").map((chart) => chart.offsetHeight);
  part.element.innerHTML = view.html?.[part.element.id] ?? part.wholeBook;
  part.view = view;
  all("details").forEach((details, index) => (details.open = open[index] ?? false));
  all(".chart").forEach((element, index) => {
    if (heights[index]) element.style.setProperty("--room", `${heights[index]}px`);
    element.closest("figure").querySelector(".download").onclick = () =>
      download(view, view.charts[element.dataset.chart]);
  });
}

function distanceFromView(element) {
  const { top, bottom } = element.getBoundingClientRect();
  return Math.max(0, top - innerHeight, -bottom);
}

function nextToDraw() {
  const waiting = [...document.querySelectorAll(".chart:not([data-state])")];
  return waiting.sort((a, b) => distanceFromView(a) - distanceFromView(b))[0];
}

// A timer would be slowed to a crawl in a tab that is not in front.
function breathe() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resume) => {
    port1.onmessage = resume;
    port2.postMessage(null);
  });
}

async function show(key) {
  const view = key === "book" ? book : await unpack(key);
  const reading = parts.find(({ element }) => element.getBoundingClientRect().bottom > 80);
  const top = reading?.element.getBoundingClientRect().top;
  for (const part of parts) fill(part, view.html?.[part.element.id] ? view : book);
  document.body.classList.toggle("segmented", view !== book);
  if (reading) scrollBy(0, reading.element.getBoundingClientRect().top - top);
  for (let element; key === picked() && (element = nextToDraw()); await breathe()) {
    await draw(element, parts.find((part) => part.element.contains(element)));
  }
  if (key === picked()) document.body.dataset.ready = key;
}

const picked = () => picker?.value ?? "book";
const book = await unpack("book");
let shown = show("book");
picker?.addEventListener("change", () => {
  delete document.body.dataset.ready;
  shown = shown.then(() => show(picked()));
});
contents.addEventListener("click", () => contents.hidePopover?.());
document.body.classList.add("has-script");
