// A form with `data-live` asks for its preview by itself, and replaces each `data-part` of the page with the answer's.
// Without this, its Check or Update button does the same.
const PAUSE = 120;

function follow(form) {
  let timer;
  let isAsking = false;
  let shown = "";

  const state = () => JSON.stringify([...new FormData(form)].map(([name, value]) => [name, value.name ?? value]));

  function replace(page) {
    const focused = document.activeElement;
    const opened = [...form.querySelectorAll("details[open] > summary")].map((each) => each.textContent);
    for (const part of page.querySelectorAll("[data-part]")) {
      const old = document.getElementById(part.id);
      if (old && !part.parentElement.closest("[data-part]")) {
        if (old.innerHTML !== part.innerHTML) old.replaceChildren(...part.cloneNode(true).childNodes);
        old.removeAttribute("aria-busy");
      }
    }
    for (const summary of form.querySelectorAll("summary")) {
      if (opened.includes(summary.textContent)) summary.parentElement.open = true;
    }
    for (const control of form.querySelectorAll("[aria-describedby]")) {
      const isWrong = page.getElementById(control.id)?.hasAttribute("aria-invalid");
      if (isWrong) control.setAttribute("aria-invalid", "true");
      else control.removeAttribute("aria-invalid");
    }
    for (const input of form.querySelectorAll("input[type=file]")) input.value = ""; // the server holds it now
    const again = !focused.isConnected && focused.id && document.getElementById(focused.id);
    if (again) {
      again.focus({ preventScroll: true });
      if (again.type === "text") again.setSelectionRange(focused.selectionStart, focused.selectionEnd);
    }
    form.dispatchEvent(new Event("rdt:replaced"));
  }

  function say(words) {
    const panel = Object.assign(document.createElement("p"), { className: "panel bad", role: "alert", textContent: words });
    (form.querySelector(".trouble") ?? form.querySelector(".outcome")).replaceChildren(panel);
  }

  // Whether it was shown. An answer to what has been typed over since is dropped.
  async function ask(what) {
    const asked = state();
    const answer = await fetch(form.getAttribute("action"), { method: "POST", body: new FormData(form), headers: { "X-Rdt-Live": what } });
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    if (state() !== asked) return false;
    if (page.getElementById(form.id)) replace(page);
    else if (answer.redirected) say("You are no longer signed in. Sign in again in another tab, and go on here.");
    else say(page.querySelector("[role=alert]")?.textContent ?? "The server could not answer.");
    return true;
  }

  async function update() {
    if (isAsking) return;
    isAsking = true;
    try {
      // The words come first, since plots take longer.
      const steps = form.querySelector("[data-slow]") ? ["words", "all"] : ["all"];
      while (state() !== shown) {
        let isShown = true;
        for (const step of steps) isShown &&= await ask(step);
        if (isShown) shown = state();
      }
    } catch {
      say("The server cannot be reached. Change anything to try again.");
    }
    isAsking = false;
    for (const each of [form, ...form.querySelectorAll("[aria-busy]")]) each.removeAttribute("aria-busy");
  }

  form.addEventListener(form.dataset.live, () => {
    for (const each of [form, ...form.querySelectorAll("[data-slow]")]) each.setAttribute("aria-busy", "true");
    clearTimeout(timer);
    timer = setTimeout(update, PAUSE);
  });
  for (const button of form.querySelectorAll("[data-without-script]")) button.hidden = true;
}

document.querySelectorAll("form[data-live]").forEach(follow);
