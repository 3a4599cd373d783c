// CSV for a spreadsheet. Where decimals take a comma, Excel expects semicolons.
const DECIMAL = (0.5).toLocaleString(navigator.language).includes(",") ? "," : ".";
const SEPARATOR = DECIMAL === "," ? ";" : ",";
// A cell may also begin after a separator, in a program that expects another one.
const FORMULA = /(^|[,;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

function csvCell(value) {
  if (value === null || value === undefined) return "";
  if (typeof value !== "string") return String(value).replace(".", DECIMAL);
  return `"${value.replace(FORMULA, "$1'").replaceAll('"', '""')}"`;
}

function saveCsv(name, lines) {
  const text = lines.map((line) => `${line.map(csvCell).join(SEPARATOR)}\r\n`);
  // Without the byte order mark, Excel does not read the file as UTF-8.
  const file = new Blob(["\ufeff", ...text], { type: "text/csv;charset=utf-8" });
  const link = document.createElement("a");
  const words = name.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["chart"];
  link.download = `${words.join("-").slice(0, 80)}.csv`;
  link.href = URL.createObjectURL(file);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
