// Draws each chart into its figure, and marks the figure "drawn" or "failed".
const { theme, tables, charts } = JSON.parse(
  document.getElementById("drawings").textContent,
);

// Fresh rows for each chart, since Vega writes to them.
function rowsOf(columns) {
  const names = Object.keys(columns);
  return (columns[names[0]] ?? []).map((_, index) =>
    Object.fromEntries(names.map((name) => [name, columns[name][index]])),
  );
}

async function draw(element, { spec, table }) {
  const whole = {
    ...spec,
    data: { values: rowsOf(tables[table]) },
    width: "container",
    autosize: { type: "fit-x", contains: "padding" },
  };
  try {
    await vegaEmbed(element, whole, {
      mode: "vega-lite",
      config: theme,
      renderer: "svg",
      actions: false,
    });
    element.dataset.state = "drawn";
  } catch (error) {
    element.textContent = `This chart could not be drawn: ${error.message}`;
    element.dataset.state = "failed";
    console.error(error);
  }
}

for (const [index, element] of document.querySelectorAll(".chart").entries()) {
  await draw(element, charts[index]);
}
