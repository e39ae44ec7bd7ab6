// What every form does in the browser. Each works without this, a little less smoothly.
const KEPT = "rdt-typed";
const forms = [...document.querySelectorAll("main form[method=post]:not([action$='/sign-in'])")];

// A question shows only where it applies. `data-when` is the notation of Field.when.
function answerTo(form, name) {
  const shown = [...form.querySelectorAll(`[name="${CSS.escape(name)}"]`)].filter((each) => !each.closest("[data-when][hidden]"));
  return shown.find((each) => !["radio", "checkbox"].includes(each.type) || each.checked)?.value.trim() ?? "";
}

function showWhatApplies(form) {
  const isSo = (term) => {
    const [name, values] = term.split("=");
    return values.split(",").includes(answerTo(form, name));
  };
  for (const part of form.querySelectorAll("[data-when]")) {
    part.hidden = !part.dataset.when.split("|").some((way) => way.split(" ").filter(Boolean).every(isSo));
  }
  for (const button of form.querySelectorAll("[data-add-row]")) button.hidden = false;
}

function addRow(button) {
  const last = button.previousElementSibling;
  const row = last.cloneNode(true);
  for (const hint of row.querySelectorAll("small")) hint.remove();
  for (const control of row.querySelectorAll("input, select")) {
    control.removeAttribute("id");
    if (control.tagName === "INPUT") control.value = "";
  }
  last.after(row);
  row.querySelector("input").focus();
}

function checkSize(input) {
  const most = Number(document.body.dataset.uploadMb);
  const isTooLarge = input.files[0]?.size > most * 2 ** 20;
  document.getElementById(`${input.id}-error`).textContent = isTooLarge ? `This file is larger than the server's limit of ${most} MB.` : "";
  if (isTooLarge) input.value = "";
  return !isTooLarge;
}

const typedIn = (form) => [...form.elements].filter((each) => each.name && !["hidden", "password", "file", "submit"].includes(each.type));
const isTicked = (control) => ["radio", "checkbox"].includes(control.type);

for (const form of forms) {
  form.addEventListener("input", () => showWhatApplies(form));
  form.addEventListener("rdt:replaced", () => showWhatApplies(form));
  form.addEventListener("change", (event) => {
    const { target } = event;
    if (target.type === "file" && !checkSize(target)) event.stopImmediatePropagation();
    for (const box of target.dataset.ticks ? form.querySelectorAll(`[name=${target.dataset.ticks}]:enabled`) : []) {
      box.checked = target.checked;
    }
  });
  form.addEventListener("click", ({ target }) => target.matches("[data-add-row]") && addRow(target));
  form.addEventListener("dragover", (event) => event.target.closest(".drop") && event.preventDefault());
  form.addEventListener("drop", (event) => {
    const input = event.target.closest(".drop")?.querySelector("input");
    if (!input || !event.dataTransfer.files.length) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    for (const kind of ["input", "change"]) input.dispatchEvent(new Event(kind, { bubbles: true }));
  });
  form.addEventListener("submit", () => {
    const values = typedIn(form).map((each) => (isTicked(each) ? each.checked : each.value));
    sessionStorage.setItem(KEPT, JSON.stringify({ action: form.getAttribute("action"), values }));
  });
}

// A verdict on the saved results would look like one on the table that is shown, so its edits are saved or dropped first.
const table = document.querySelector("table.units")?.closest("form");
if (table) {
  const cells = () => JSON.stringify([...new FormData(table)].filter(([name]) => name.includes(".")));
  const saved = cells();
  let isSaving = false;
  const guard = (event) => {
    isSaving = event.target === table;
    if (isSaving || cells() === saved) return;
    event.preventDefault();
    const words = "The table has changes that are not saved. Press \u201cSave the table\u201d first, or reload the page to drop them.";
    const panel = Object.assign(document.createElement("p"), { className: "panel bad", role: "alert", tabIndex: -1, textContent: words });
    table.querySelector(".trouble").replaceChildren(panel);
    panel.focus();
  };
  document.addEventListener("submit", guard);
  window.addEventListener("beforeunload", (event) => !isSaving && cells() !== saved && event.preventDefault());
}

// If the session had ended, what was typed is kept through the sign-in page, and put back on the first page after that.
if (!location.pathname.endsWith("/sign-in")) {
  const kept = JSON.parse(sessionStorage.getItem(KEPT));
  const form = document.referrer.includes("/sign-in") && forms.find((each) => each.getAttribute("action") === kept?.action);
  sessionStorage.removeItem(KEPT);
  if (form && typedIn(form).length === kept.values.length) {
    typedIn(form).forEach((control, place) => {
      control[isTicked(control) ? "checked" : "value"] = kept.values[place];
      if (kept.values[place] && control.closest("details")) control.closest("details").open = true;
    });
  }
}
forms.forEach(showWhatApplies);
