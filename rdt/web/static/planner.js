// The planner's answer follows what is typed. Without this, its Update button does the same.
const form = document.querySelector("form[data-live]");
if (form) {
  const result = document.getElementById("result");
  const { units, time } = form.elements;
  let timer;
  let isAsking = false;
  let isBehind = false;

  async function update() {
    if (isAsking) {
      isBehind = true;
      return;
    }
    isAsking = true;
    try {
      const body = new URLSearchParams(new FormData(form));
      const answer = await fetch(form.action, { method: "POST", body, headers: { "X-Rdt-Part": "result" } });
      const isPart = !answer.redirected && answer.headers.get("content-type").startsWith("text/html");
      if (isPart) result.innerHTML = await answer.text();
      else result.textContent = "You are no longer signed in. Sign in again in another tab, then press Update.";
    } catch {
      result.textContent = "The server cannot be reached. Press Update to try again.";
    }
    isAsking = false;
    if (isBehind) {
      isBehind = false;
      update();
    } else {
      result.removeAttribute("aria-busy");
    }
  }

  form.addEventListener("input", ({ target }) => {
    if (target.name === "key" || target.name === "reason") return;
    // The suggested number of units gives way to a time.
    if (target === time && units.value === units.defaultValue) units.value = "";
    result.setAttribute("aria-busy", "true");
    clearTimeout(timer);
    timer = setTimeout(update, 300);
  });
}
