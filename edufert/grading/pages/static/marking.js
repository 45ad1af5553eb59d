// Entering points and comments. The browser keeps each entry, with the answer that it was for.

const element = (id) => document.getElementById(id);
const { table, file: fileName } = element("toolbar").dataset;
const keyOf = (...parts) => JSON.stringify(["edufert", 1, table, ...parts]);
let isKept = true;
let lastSaved = recall(keyOf("saved"));
let current = -1;

function say(text) {
  element("message").textContent = text;
}

function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

function keep(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
  } catch {
    isKept = false;
    say("This browser does not keep your entries. Save them before you leave the page.");
  }
}

// null for an empty field, and NaN for one that holds no number. A decimal comma will do.
function numberIn(text) {
  const typed = text.trim().replace(",", ".");
  if (typed === "") return null;
  return /^(\d{1,6}\.?\d{0,6}|\.\d{1,6})$/.test(typed) ? Number(typed) : NaN;
}

class Entry {
  constructor(article) {
    const section = article.closest("section");
    this.article = article;
    this.data = { ...section.dataset, ...article.dataset };
    this.key = keyOf(this.data.exercise, this.data.question, this.data.owner);
    this.maximumKey = keyOf(this.data.exercise, this.data.question);
    this.maximum = section.querySelector(".maximum");
    this.points = article.querySelector(".points");
    this.comment = article.querySelector(".comment");
    this.markedAnswer = this.data.answer;
  }

  get isEmpty() {
    return !this.points.value.trim() && !this.comment.value.trim();
  }

  get isStale() {
    return !this.isEmpty && this.markedAnswer !== this.data.answer;
  }

  get fault() {
    const points = numberIn(this.points.value);
    const maximum = numberIn(this.maximum.value);
    if (points === null) return "";
    if (!(maximum > 0)) return "Set this question's maximum points, above its rubric.";
    return points <= maximum ? "" : `Give a number from 0 to ${maximum}.`;
  }

  get isMarked() {
    return this.points.value.trim() !== "" && !this.fault && !this.isStale;
  }

  get row() {
    return {
      file: this.data.file,
      checksum: this.data.checksum,
      student: this.data.student,
      student_id: this.data.number,
      exercise: this.data.exercise,
      question: this.data.question,
      points: this.isMarked ? String(numberIn(this.points.value)) : "",
      max_points: String(numberIn(this.maximum.value) || ""),
      comment: this.isStale ? "" : asText(this.comment.value.trim()),
    };
  }

  restore() {
    const kept = recall(this.key) ?? { points: "", comment: "", answer: this.data.answer };
    this.points.value = kept.points;
    this.comment.value = kept.comment;
    this.markedAnswer = kept.answer;
    if (!this.maximum.readOnly) this.maximum.value = recall(this.maximumKey) ?? this.maximum.value;
  }

  store(answer) {
    this.markedAnswer = answer;
    keep(this.key, { points: this.points.value, comment: this.comment.value, answer });
  }

  show() {
    const maximum = numberIn(this.maximum.value);
    const fault = this.article.querySelector(".fault");
    if (fault.textContent !== this.fault) fault.textContent = this.fault;
    this.article.querySelector(".of").textContent = maximum ? `of ${maximum}` : "";
    this.article.querySelector(".changed").hidden = !this.isStale;
    this.article.classList.toggle("marked", this.isMarked);
    this.points.setAttribute("aria-invalid", Boolean(this.fault));
  }

  focus() {
    this.article.scrollIntoView({ block: "start" });
    this.points.focus({ preventScroll: true });
    this.points.scrollIntoView({ block: "nearest" });
    this.points.select();
  }

  isFor(row) {
    if (row.exercise !== this.data.exercise || row.question !== this.data.question) return false;
    if (row.file === this.data.file) return true;
    if (!row.student_id) return false;
    return row.student_id === this.data.number && row.student === this.data.student;
  }

  agreesWith(row) {
    const comment = fromText(row.comment).trim();
    const hasSamePoints = numberIn(row.points) === numberIn(this.points.value);
    return hasSamePoints && comment === this.comment.value.trim();
  }

  take(row) {
    this.points.value = row.points;
    this.comment.value = fromText(row.comment);
    // The file knows the notebook but not the answer, so another notebook's mark is in doubt.
    this.store(row.checksum === this.data.checksum ? this.data.answer : "unknown");
    if (!this.maximum.readOnly && numberIn(row.max_points)) {
      this.maximum.value = row.max_points;
      keep(this.maximumKey, row.max_points);
    }
  }
}

const entries = [...document.querySelectorAll("article")].map((article) => new Entry(article));
const count = (test) => entries.filter(test).length;

// The rows that hold anything, to compare with those that were last saved.
function entered() {
  const rows = entries.filter((entry) => !entry.isEmpty && !entry.isStale).map(({ row }) => row);
  return rows.length ? writeCsv(rows) : "";
}

function isUnsaved() {
  return entered() !== (lastSaved ?? "") || entries.some((entry) => entry.fault);
}

function noteSaved() {
  lastSaved = entered();
  keep(keyOf("saved"), lastSaved);
}

function show(changed = entries) {
  changed.forEach((entry) => entry.show());
  const stale = count((entry) => entry.isStale);
  const progress = `${count((entry) => entry.isMarked)} of ${entries.length} marked`;
  element("progress").textContent = stale ? `${progress}, ${stale} to confirm` : progress;
  element("unsaved").textContent = isUnsaved() ? "Unsaved changes" : "";
}

function save() {
  const faulty = entries.find((entry) => entry.fault && !entry.isStale);
  if (faulty) {
    say(`Not saved. ${faulty.article.querySelector("h3").textContent}: ${faulty.fault}`);
    faulty.focus();
    return;
  }
  const content = writeCsv(entries.map((entry) => entry.row));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "text/csv;charset=utf-8" }));
  link.download = fileName;
  link.click();
  noteSaved();
  const stale = count((entry) => entry.isStale);
  const leftOut = stale ? ` Marks left out until you confirm them: ${stale}.` : "";
  say(`Downloaded ${fileName}. Check that the browser has not added a number to it.${leftOut}`);
  show();
}

function entryFor(row) {
  const found = entries.filter((entry) => entry.isFor(row));
  return found.length === 1 ? found[0] : found.find((entry) => entry.data.file === row.file);
}

async function load(file) {
  let rows;
  try {
    // Decoding strictly refuses another encoding, which would garble names and comments.
    rows = readCsv(new TextDecoder("utf-8", { fatal: true }).decode(await file.arrayBuffer()));
  } catch (error) {
    const cause = error instanceof TypeError ? "It is not CSV in UTF-8." : error.message;
    say(`${file.name} was not loaded. ${cause} Choose a file that this page has saved.`);
    return;
  }
  const wasUnsaved = isUnsaved();
  const wasEmpty = entries.every((entry) => entry.isEmpty);
  const marks = rows.filter((row) => row.points || row.comment).map((row) => [entryFor(row), row]);
  const matched = marks.filter(([entry]) => entry);
  const differing = matched.filter(([entry, row]) => !entry.isEmpty && !entry.agreesWith(row));
  const question = `Entries here that differ from the file's: ${differing.length}. Replace them?`;
  const replaces = differing.length > 0 && confirm(question);
  for (const [entry, row] of matched) {
    const isConfirmed = entry.isStale && row.checksum === entry.data.checksum;
    if (entry.isEmpty || (entry.agreesWith(row) ? isConfirmed : replaces)) entry.take(row);
  }
  if (wasEmpty && !wasUnsaved) noteSaved();
  const kept = replaces ? 0 : differing.length;
  const unknown = marks.length - matched.length;
  const report = [`Marks loaded from ${file.name}: ${matched.length - kept}.`];
  if (kept) report.push(`Entries kept as they were here: ${kept}.`);
  if (unknown) report.push(`Marks for answers that are not on this page: ${unknown}.`);
  say(report.join(" "));
  show();
}

function goToUnmarked() {
  const onwards = [...entries.slice(current + 1), ...entries.slice(0, current + 1)];
  const entry = onwards.find((entry) => !entry.isMarked);
  if (entry) entry.focus();
  else say("Every answer is marked.");
}

entries.forEach((entry, index) => {
  const confirmMark = () => {
    entry.store(entry.data.answer);
    show([entry]);
  };
  entry.points.addEventListener("input", confirmMark);
  entry.comment.addEventListener("input", () => {
    // A new comment does not vouch for old points.
    entry.store(entry.points.value.trim() ? entry.markedAnswer : entry.data.answer);
    show([entry]);
  });
  entry.article.querySelector(".changed button").addEventListener("click", () => {
    confirmMark();
    entry.points.focus();
  });
  entry.article.addEventListener("focusin", () => (current = index));
  entry.article.addEventListener("keydown", (event) => {
    const isInComment = event.target === entry.comment && (event.ctrlKey || event.metaKey);
    if (event.key !== "Enter" || !(event.target === entry.points || isInComment)) return;
    event.preventDefault();
    (entries[index + (event.shiftKey ? -1 : 1)] ?? element("save")).focus();
  });
});

for (const section of document.querySelectorAll("section")) {
  section.querySelector(".maximum").addEventListener("input", (event) => {
    keep(keyOf(section.dataset.exercise, section.dataset.question), event.target.value);
    show();
  });
}

element("save").addEventListener("click", save);
element("next").addEventListener("click", goToUnmarked);
element("load").addEventListener("click", () => element("chosen").click());
element("chosen").addEventListener("change", async ({ target }) => {
  if (target.files.length) await load(target.files[0]);
  target.value = "";
});
addEventListener("keydown", (event) => {
  if (event.key === "s" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    save();
  }
});
addEventListener("beforeunload", (event) => {
  if (!isKept && isUnsaved()) event.preventDefault();
});
// The same page may be open in another tab.
addEventListener("storage", () => {
  lastSaved = recall(keyOf("saved"));
  if (isKept) entries.forEach((entry) => entry.restore());
  show();
});

entries.forEach((entry) => entry.restore());
show();
