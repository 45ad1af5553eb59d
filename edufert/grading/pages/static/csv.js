"use strict";
// The file of written marks, which `edufert marks` reads.

const COLUMNS = [
  "file", "checksum", "student", "student_id", "exercise", "question",
  "points", "max_points", "comment",
];

// An apostrophe keeps a spreadsheet from taking text for a formula.
function asText(text) {
  return /^\s*[=+\-@]/.test(text) ? "'" + text : text;
}

function fromText(text) {
  return /^'\s*[=+\-@]/.test(text) ? text.slice(1) : text;
}

function writeCsv(rows) {
  const quoted = (text) => (/[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const lines = rows.map((row) => COLUMNS.map((name) => quoted(row[name])).join(","));
  return [COLUMNS.join(","), ...lines, ""].join("\r\n");
}

// The rows, by their columns' names. A spreadsheet may have saved them with semicolons.
function readCsv(text) {
  const separator = text.match(/[,;\t]/)?.[0] ?? ",";
  const cell = new RegExp(`(?:"((?:[^"]|"")*)"|([^"${separator}\\n]*))(${separator}|\\n)`, "y");
  text = text.replace(/\r\n?/g, "\n").replace(/\n*$/, "\n");
  const lines = [[]];
  while (cell.lastIndex < text.length) {
    const match = cell.exec(text);
    if (!match) throw new Error(`Its row ${lines.length} is damaged.`);
    lines.at(-1).push(match[1]?.replaceAll('""', '"') ?? match[2]);
    if (match[3] === "\n") lines.push([]);
  }
  const [names, ...rows] = lines.filter((line) => line.some(Boolean));
  const missing = COLUMNS.find((name) => !names?.includes(name));
  if (missing) throw new Error(`It has no column "${missing}".`);
  return rows.map((row) => Object.fromEntries(names.map((name, i) => [name, row[i] ?? ""])));
}
