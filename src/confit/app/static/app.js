// The page keeps the user's choices. The server turns them into HTML, and keeps only files.
const token = new URLSearchParams(location.search).get("token");
const pageId = Math.random().toString(36).slice(2);
const element = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const address = (path, query = {}) => `${path}?${new URLSearchParams({ ...query, token })}`;

const OWN_MODEL = "Your model file";
let definition = ""; // the text of the last one opened

const blank = () => ({ data: "", settings: {}, left_out: [], compared: [], new_data: "", new_settings: {} });
let choices = { ...blank(), audited: "", audit_settings: {} };
let fileName = "";
let waitingRecipe = null; // one that was opened before its data
let modelIsGuessed = true; // until the user chooses one, or answers for its columns
const answered = []; // what the user said of the present model's variables, by button
let tab = "fit";
let report = { made: "", folder: "" };

// Asking the server

const newest = new Map();
const running = new Map();

function say(id, text) {
  const paragraph = Object.assign(document.createElement("p"), { className: "question" });
  paragraph.textContent = text;
  element(id).replaceChildren(paragraph);
  shown.delete(id);
}

/** The reply, or null if there is a question, or if a newer request has been made in this lane. */
async function ask(lane, path, body, target, query = {}) {
  const ticket = {};
  newest.set(lane, ticket);
  running.set(lane, { since: Date.now(), target });
  element(target).setAttribute("aria-busy", "true");
  let reply;
  try {
    const url = address(path, { ...query, lane: pageId + lane });
    const response = await fetch(url, { method: "POST", body });
    reply = response.ok ? await response.json() : { failure: "confit could not do that. Its terminal says why." };
  } catch {
    reply = { failure: "confit has stopped. Start it again with `confit app`." };
  }
  if (newest.get(lane) !== ticket) return null;
  forget(lane);
  if (reply.failure) say(target, reply.failure);
  else show(reply.question ? { [target]: reply.question } : (reply.parts ?? {}));
  return reply.failure || reply.question ? null : reply;
}

function forget(...lanes) {
  for (const lane of lanes) {
    if (running.has(lane)) element(running.get(lane).target).removeAttribute("aria-busy");
    newest.delete(lane);
    running.delete(lane);
  }
  if (!running.size) element("status").textContent = "";
}

function work(job, target) {
  if (job !== "report") report.made = ""; // the server keeps only its latest files
  return ask(job, `/work/${job}`, JSON.stringify(choices), target);
}

setInterval(async () => {
  const [lane] = [...running].find(([, { since }]) => Date.now() - since > 400) ?? [];
  if (!lane) return;
  const response = await fetch(address("/progress", { lane: pageId + lane })).catch(() => null);
  const stage = response?.ok && (await response.json()).stage;
  if (running.has(lane)) element("status").textContent = `${stage || "Working"}…`;
}, 400);

// Showing its answers

const shown = new Map();

function show(parts) {
  const focused = document.activeElement;
  for (const [id, html] of Object.entries(parts)) {
    if (shown.get(id) === html) continue;
    shown.set(id, html);
    const scrolled = element(id).querySelector(".sheet")?.scrollTop;
    element(id).innerHTML = html;
    if (scrolled) element(id).querySelector(".sheet")?.scrollTo(0, scrolled);
    for (const link of all("[data-file]", element(id))) {
      const path = `/files/${link.dataset.file}`;
      if (link.tagName === "IFRAME") link.src = address(path, { view: 1 });
      else Object.assign(link, { href: address(path), download: "" });
    }
  }
  element("tip").hidden = true;
  fillFields();
  if (!focused.isConnected) {
    const again = element(focused.id) ?? (focused.dataset.row ? element("point-1") : null);
    again?.focus({ preventScroll: true });
    if (again?.type === "text") again.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  }
}

const ownerOf = (node) => choices[node.closest("[data-owner]")?.dataset.owner ?? "settings"];

function fillFields() {
  for (const field of all("[data-setting]")) {
    const { setting, key } = field.dataset;
    let value = String((key ? ownerOf(field)[setting]?.[key] : ownerOf(field)[setting]) ?? "");
    if (setting === "model" && choices.settings.definition) value = OWN_MODEL;
    if (field.tagName === "SELECT" && ![...field.options].some((option) => option.value === value)) {
      field.add(new Option(value, value));
    }
    if (field.value.trim() !== value) field.value = value;
  }
  for (const box of all("#compared input")) box.checked = choices.compared.includes(box.value);
  element("propose").hidden = choices.settings.model === "propose";
  element("method").disabled = element("propose").hidden; // a search chooses its own
  element("formula-field").hidden = element("model").value !== "";
}

// The user's choices

function change(settings, setting, key, value) {
  if (setting === "model") {
    definition = settings.definition ?? definition;
    // These belong to the last model's coefficients and outputs.
    const stale = ["model", "definition", "formula", "fix", "start", "bounds", "published", "outputs", "scatter", "id", "title"];
    for (const name of stale) delete settings[name];
    for (const [table, name] of answered.splice(0)) delete settings[table]?.[name];
    if (!value || value === "propose") show({ coefficients: "" });
    if (value === OWN_MODEL) [setting, value] = ["definition", definition];
    modelIsGuessed = false;
  }
  // What was typed in the old units must not be taken in the new ones.
  if (setting === "out_units") {
    delete choices.new_settings.set;
    show({ "new-columns": "" });
  }
  if (setting === "sheet" || setting === "table") choices.left_out = [];
  const table = key ? (settings[setting] ??= {}) : settings;
  if (value === "") delete table[key ?? setting];
  else table[key ?? setting] = value;
}

const OF_THE_FILE = ["data", "sheet", "table", "header_row", "decimal", "encoding"];
const OF_COLUMNS = ["columns", "derived", "set"];

async function refresh(changed = []) {
  if (!choices.data) return;
  forget("compare", "predict");
  show({ prediction: "", comparison: "", "download-notice": "" });
  const { settings } = choices;
  if (changed.some((setting) => OF_COLUMNS.includes(setting))) modelIsGuessed = false;
  if (changed.some((setting) => OF_THE_FILE.includes(setting)) || !shown.has("model")) {
    forget("fit");
    document.body.classList.remove("has-fit");
    show({ details: "" });
    const reply = await work("models", "result");
    if (!reply) return;
    if (modelIsGuessed && reply.model) settings.model = reply.model;
  } else if (changed.some((setting) => OF_COLUMNS.includes(setting))) {
    work("models", "download-notice");
  }
  const pending = work("fit", "result");
  if (tab === "compare") compare();
  const reply = await pending;
  if (running.has("fit") || running.has("models") && !reply) return;
  document.body.classList.toggle("has-fit", Boolean(reply?.fitted));
  if (!reply) show({ details: "" });
}

function compare() {
  if (choices.data && !shown.get("comparison") && !running.has("compare")) work("compare", "comparison");
}

function open(data, name, recipe) {
  forget("models", "fit");
  const { audited, audit_settings } = choices;
  choices = { ...blank(), audited, audit_settings, data, ...recipe };
  fileName = element("file-name").textContent = name;
  waitingRecipe = null;
  document.body.classList.add("has-data");
  document.body.classList.remove("has-fit");
  const emptied = ["notice", "result", "details", "coefficients", "columns", "sheet", "compared", "specimen", "new-columns"];
  show(Object.fromEntries(emptied.map((id) => [id, ""])));
  shown.delete("model");
  modelIsGuessed = !recipe;
  answered.length = 0;
  showTab("fit");
  refresh(["data"]);
}

function upload(file, target) {
  if (file.size <= Number(document.body.dataset.limit)) {
    return ask("upload", "/upload", file, target, { name: file.name });
  }
  say(target, `${file.name} is over the limit of ${document.body.dataset.limit / 2 ** 20} MB. Save a part of it.`);
  return null;
}

async function openFiles(files) {
  let opened = null;
  let model = null;
  for (const file of files) {
    const reply = await upload(file, "notice");
    if (!reply) return;
    if (reply.recipe) waitingRecipe = reply;
    if (reply.data) opened = reply;
    if (reply.definition) model = reply.definition;
  }
  if (model && !opened && choices.data) {
    choices.settings.definition = model;
    change(choices.settings, "model", null, OWN_MODEL);
    return refresh();
  }
  if (model) waitingRecipe = { recipe: { settings: { definition: model } }, wants: "your tests" };
  if (!opened && waitingRecipe?.wants === fileName && choices.data) opened = { data: choices.data, name: fileName };
  if (opened) {
    const { recipe, wants } = waitingRecipe ?? {};
    const isOther = wants && !model && recipe.left_out && wants !== opened.name;
    open(opened.data, opened.name, isOther ? { ...recipe, left_out: [] } : recipe);
    if (isOther) say("notice", `The recipe was made for ${wants}. Its settings are used here, but no row is left out by its number.`);
  } else if (waitingRecipe) say("notice", `That file is open. Now open its data: ${waitingRecipe.wants}.`);
}

async function download(name) {
  const made = JSON.stringify([choices.data, choices.settings, choices.left_out]);
  if (report.made !== made) {
    const reply = await work("report", "download-notice");
    if (!reply?.folder) return;
    report = { made, folder: reply.folder };
  }
  Object.assign(document.createElement("a"), { href: address(`/files/${report.folder}/${name}`), download: name }).click();
}

function showTab(name) {
  tab = name;
  for (const panel of all("[data-panel]")) panel.hidden = panel.dataset.panel !== name;
  for (const button of all("[data-tab]")) button.setAttribute("aria-pressed", button.dataset.tab === name);
  document.body.classList.toggle("on-papers", name === "papers" || name === "audit");
  if (name === "compare") compare();
}

function predict() {
  choices.box_units = Object.fromEntries(all("#specimen input").map(({ dataset }) => [dataset.key, dataset.unit]));
  return work("predict", "prediction");
}

/** Of the file if there is one, or else of the pasted text, or else of the last file again. */
async function audit(file) {
  const pasted = element("pasted");
  if (file) pasted.value = "";
  else if (pasted.value.trim()) file = new File([pasted.value], "pasted.txt");
  if (file) choices.audited = (await upload(file, "review"))?.data ?? "";
  if (choices.audited) work("audit", "review");
  else if (!file) say("review", "Paste a table above, or open a paper.");
}

const ACTIONS = {
  tab: showTab,
  download,
  async example(name) {
    const reply = await ask("upload", "/example", null, "notice", { name });
    if (reply) open(reply.data, reply.name);
  },
  row(text) {
    const row = Number(text);
    const others = choices.left_out.filter((each) => each !== row);
    choices.left_out = others.length < choices.left_out.length ? others : [...others, row];
    refresh();
  },
  output(name) {
    choices.output = name;
    refresh();
  },
  paper(name) {
    choices.paper = name;
    work("paper", "paper").then((reply) => reply && element("paper").scrollIntoView());
  },
  answers(_, button) {
    const chosen = [...button.closest(".question").querySelectorAll("input:checked")];
    ACTIONS.changes(JSON.stringify(chosen.flatMap((input) => JSON.parse(input.value))), button);
  },
  changes(text, button) {
    const settings = ownerOf(button);
    const changes = JSON.parse(text);
    for (const [setting, key, value] of changes) {
      const both = setting === "where" && settings.where;
      if (setting === "ignore") settings.ignore = [settings.ignore ?? [], value].flat();
      else change(settings, setting, key, both ? `(${settings.where}) and ${value}` : value);
      if (key && settings === choices.settings) answered.push([setting, key]);
    }
    if (settings === choices.new_settings) predict();
    else if (settings === choices.audit_settings) audit();
    else refresh(changes.map(([setting]) => setting));
  },
};

// Events

function act(target) {
  for (const [name, action] of Object.entries(ACTIONS)) {
    const node = target.closest(`[data-${name}]`);
    if (node) return action(node.dataset[name], node);
  }
}
document.addEventListener("click", (event) => act(event.target));

let typing;
const unsent = new Set();
document.addEventListener("input", ({ target }) => {
  const { setting, key } = target.dataset;
  if (!setting) return;
  change(ownerOf(target), setting, key, target.value.trim());
  if (ownerOf(target) === choices.audit_settings) return;
  clearTimeout(typing);
  const pause = target.tagName === "SELECT" ? 0 : 120;
  if (ownerOf(target) === choices.new_settings) {
    forget("predict");
    show({ prediction: "" });
    if (target.closest("#new-columns")) typing = setTimeout(predict, pause);
    return;
  }
  forget("fit");
  fillFields();
  unsent.add(setting);
  typing = setTimeout(() => {
    refresh([...unsent]);
    unsent.clear();
  }, pause);
});

element("file").addEventListener("change", ({ target }) => {
  openFiles([...target.files]);
  target.value = "";
});
element("new-file").addEventListener("change", async ({ target }) => {
  const reply = target.files[0] && (await upload(target.files[0], "prediction"));
  target.value = "";
  if (!reply?.data) return;
  Object.assign(choices, { new_data: reply.data, new_settings: {} });
  predict();
});
element("compared").addEventListener("change", () => {
  choices.compared = all("#compared input:checked").map((box) => box.value);
  forget("compare");
  show({ comparison: "" });
  compare();
});
element("audit").addEventListener("click", () => audit());
element("paper-file").addEventListener("change", ({ target }) => {
  if (target.files[0]) audit(target.files[0]);
  target.value = "";
});
element("predict-one").addEventListener("click", () => {
  const filled = all("#specimen input").filter((field) => field.value.trim());
  const set = Object.fromEntries(filled.map((field) => [field.dataset.key, field.value.trim()]));
  Object.assign(choices, { new_data: "", new_settings: { set } });
  predict();
});
element("published").addEventListener("change", ({ target }) => {
  choices.published = target.checked;
  if (shown.get("prediction")) predict();
});

for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    const files = type === "drop" ? [...event.dataTransfer.files] : [];
    if (files.length) tab === "audit" ? audit(files[0]) : openFiles(files);
  });
}

function describe({ target }) {
  const tip = element("tip");
  tip.hidden = target.tagName !== "circle";
  if (tip.hidden) return;
  const { left, bottom } = target.getBoundingClientRect();
  tip.textContent = target.getAttribute("aria-label");
  tip.style.left = `${Math.max(4, Math.min(left, innerWidth - 300))}px`;
  tip.style.top = `${bottom + 8}px`;
}
document.addEventListener("pointerover", describe);
document.addEventListener("focusin", describe);

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (key === "Enter" && target.closest("#specimen")) element("predict-one").click();
  if (target.tagName !== "circle") return;
  const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[key];
  if (step) element(`point-${Number(target.id.slice(6)) + step}`)?.focus();
  else if (key === "Enter" || key === " ") act(target);
  else return;
  event.preventDefault();
});

const { first, firstName } = document.body.dataset;
if (first) open(first, firstName);
