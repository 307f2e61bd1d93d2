// From a chosen file to a draft: has the service read it, and again with each correction.
import { get, post, save } from "../api.js";
import { catalogLoaded } from "../catalog.js";
import { byId, fill, notes } from "../dom.js";
import { parseExactly } from "../exact-json.js";
import { showFaults } from "../faults.js";
import { decisionsIn } from "./decisions.js";
import { chosenOptions, prepareOptions, setOptions, showOptions } from "./import-options.js";
import { showTables } from "./mapping.js";
import { forget, headingsOf, recall, remember } from "./remembered.js";
import { clearDraft, editImported, hideDraft } from "./settings.js";

const CHANGED =
  "The file has been changed or moved since you chose it, and a browser may not read it again unasked. Choose it again above; what you set here is kept.";
// {file, bytes, tables, corrections, headings, unfinished}. `headings` are those found before any correction, and
// `unfinished` holds the corrections to an earlier version of the same file, which may not have been remembered yet.
let reading = null;
let asked = 0;
let offer = null;

const report = (error) => showFaults(byId("import-options"), byId("import-notes"), error);

export function forgetFile() {
  reading = null;
  asked++;
  byId("reading").hidden = true;
}

async function takeFile(file) {
  if (!file) return;
  if (location.hash) clearDraft();
  location.hash = "";
  const isAgain = reading?.file.name === file.name;
  hideDraft({ forAnotherFile: !isAgain });
  const unfinished = isAgain &&
    reading.corrections && { headings: reading.headings, tables: reading.corrections, options: chosenOptions() };
  reading = { file, tables: [], corrections: null, unfinished };
  if (!isAgain) setOptions({});
  fill(byId("tables"));
  byId("file-name").textContent = file.name;
  await readFromDisk();
  byId(byId("settings").hidden ? "reading-title" : "solve").focus({ preventScroll: true });
  byId("reading").scrollIntoView({ block: "start" });
}

async function readFromDisk() {
  const mine = reading;
  byId("reading").hidden = false;
  try {
    mine.bytes = new Blob([await mine.file.arrayBuffer()]);
  } catch {
    hideDraft({ forAnotherFile: false });
    byId("go-on").hidden = true;
    return report(new Error(CHANGED));
  }
  if (mine === reading) await read().catch(report);
}

async function read() {
  const turn = ++asked;
  // The draft on show is of the last reading, and must not be solved meanwhile.
  byId("solve").disabled = true;
  try {
    offer ??= prepareOptions(await get("import/roles"), await catalogLoaded);
    const answer = await imported();
    if (turn !== asked) return;
    if (reading.headings !== undefined) return show(answer);
    reading.headings = headingsOf(answer.tables);
    const remembered = correctionsFor(reading.headings);
    if (!remembered) return show(answer);
    Object.assign(reading, { tables: answer.tables, corrections: remembered.tables });
    setOptions(remembered.options);
    await read();
  } finally {
    if (turn === asked || !reading) byId("solve").disabled = false;
  }
}

const correctionsFor = (headings) =>
  reading.unfinished?.headings === headings ? reading.unfinished : recall(headings);

async function imported() {
  const { file, bytes, corrections } = reading;
  const form = new FormData();
  form.append("file", bytes, "file");
  form.append("tables", JSON.stringify(corrections));
  const query = new URLSearchParams({ filename: file.name, ...chosenOptions() });
  try {
    return { tables: [], ...(await post(`import?${query}`, corrections ? form : bytes, parseExactly)) };
  } catch (error) {
    return { error, tables: error.problem?.tables ?? [] };
  }
}

function show({ problem, warnings, tables, error }) {
  // A correction that is refused outright brings no tables, and has to stay in sight to be undone.
  if (tables.length || !reading.corrections) reading.tables = tables;
  const options = chosenOptions();
  if (!error && (reading.corrections || Object.keys(options).length)) {
    remember(reading.headings, decisionsIn(reading.tables, reading.corrections ?? []), options);
  }
  showTables(reading.tables, offer.tables, correct);
  showOptions({
    forSpreadsheet: reading.tables.length > 0,
    needed: Boolean(error || warnings.length || Object.keys(options).length),
  });
  byId("mapping-note").hidden = !recall(reading.headings);
  byId("reading-help").hidden = !reading.tables.length;
  byId("go-on").hidden = Boolean(error);
  report(error);
  if (error) return hideDraft({ forAnotherFile: false });
  fill(byId("import-notes"), notes("warning", warnings));
  editImported(reading.file.name.slice(0, 200), { problem, warnings });
}

function correct() {
  reading.corrections = decisionsIn(reading.tables, reading.corrections ?? []);
  read().catch(report);
}

byId("file").onchange = ({ target }) => {
  takeFile(target.files[0]);
  target.value = "";
};
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    byId("drop").classList.toggle("over", type === "dragover");
    if (type === "drop") takeFile(event.dataTransfer.files[0]);
  });
}
byId("import-options").onchange = () => read().catch(report);
byId("import-options").onsubmit = (event) => {
  event.preventDefault();
  readFromDisk();
};
byId("go-on").onclick = () => byId("solve").focus();
byId("forget-mapping").onclick = () => {
  forget(reading.headings);
  reading.corrections = null;
  setOptions({});
  read().catch(report);
  byId("reading-title").focus();
};
byId("save-mapping").onclick = () =>
  save(new Blob([JSON.stringify(recall(reading.headings).tables, null, 1)]), "tables.json");
