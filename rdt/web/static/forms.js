// Two ways to lose what was typed are beyond the server: a file that is too large to send, and a session that has ended.
const KEPT = "rdt-typed";
const forms = [...document.querySelectorAll("main form[method=post]:not([action$='/sign-in'])")];
const typedIn = (form) => [...form.elements].filter((each) => each.name && !["hidden", "password", "file", "submit"].includes(each.type));

for (const input of document.querySelectorAll("input[type=file]")) {
  input.addEventListener("change", () => {
    const most = Number(document.body.dataset.uploadMb);
    const isTooLarge = input.files[0]?.size > most * 2 ** 20;
    input.setCustomValidity(isTooLarge ? `This file is larger than the server's limit of ${most} MB.` : "");
    input.reportValidity();
  });
}

for (const form of forms) {
  form.addEventListener("submit", () => {
    const values = typedIn(form).map((each) => [each.name, each.type === "checkbox" ? each.checked : each.value]);
    sessionStorage.setItem(KEPT, JSON.stringify({ action: form.action, values }));
  });
}

// It is kept through the sign-in page, and put back on the first page after that.
if (!location.pathname.endsWith("/sign-in")) {
  const kept = JSON.parse(sessionStorage.getItem(KEPT));
  const form = document.referrer.includes("/sign-in") && forms.find((each) => each.action === kept?.action);
  sessionStorage.removeItem(KEPT);
  for (const [name, value] of form ? kept.values : []) {
    const field = form.elements[name];
    field[field.type === "checkbox" ? "checked" : "value"] = value;
    if (value && field.closest("details")) field.closest("details").open = true;
  }
}
