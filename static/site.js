// Comforts only: every task works without this script.
"use strict";

document.querySelector(".problems")?.focus();
// On a phone these rows scroll sideways.
for (const here of document.querySelectorAll("nav [aria-current]")) {
  here.closest("ul").scrollLeft = here.getBoundingClientRect().right + 40 - innerWidth;
}

if (matchMedia("(max-width: 36rem)").matches) {
  document.querySelectorAll(".fold").forEach((fold) => fold.removeAttribute("open"));
}

/**
 * Moves the progress bar, and reloads the page when the work is done.
 * @param {string} url
 * @returns {Promise<void>}
 */
async function followProgress(url) {
  try {
    /** @type {{done: boolean, percent: number, label?: string}} */
    const state = await (await fetch(url)).json();
    if (state.done) return location.reload();
    const bar = document.querySelector("progress");
    if (bar) bar.value = state.percent;
    const label = bar?.labels[0];
    if (label && state.label && label.textContent !== state.label) label.textContent = state.label;
    setTimeout(followProgress, 500, url);
  } catch {
    setTimeout(followProgress, 5000, url);
  }
}

const progressUrl = document.querySelector("[data-progress]")?.dataset.progress;
if (progressUrl) followProgress(progressUrl);
// Each load does more of the work. It waits while there are edits that a load would lose.
else if (progressUrl === "") setTimeout(() => document.querySelector("form.edited") ?? location.reload(), 300);

/**
 * Shows the result of a live form as it changes, without moving the focus.
 * @param {HTMLFormElement} form
 * @returns {void}
 */
function followForm(form) {
  const body = document.querySelector(".body");
  const status = Object.assign(document.createElement("p"), { className: "unseen", role: "status" });
  form.after(status);
  let [timer, latest] = [0, 0];
  /** @param {number} turn */
  const refresh = async (turn) => {
    const url = `${location.pathname}?${new URLSearchParams(new FormData(form))}`;
    const html = await fetch(url).then((reply) => reply.text(), () => "");
    if (turn !== latest) return;
    const fresh = new DOMParser().parseFromString(html, "text/html");
    // An old result must never stand beside new values.
    if (!fresh.querySelector("form.live")) return location.assign(url);
    document.querySelector("main > .problems")?.remove();
    body.replaceChildren(...fresh.querySelectorAll(".problems"), ...fresh.querySelector(".body").childNodes);
    body.removeAttribute("aria-busy");
    form.querySelectorAll(".reading, .error").forEach((note) => note.remove());
    fresh.querySelectorAll(".reading").forEach((note) => form.elements[note.previousElementSibling.name].after(note));
    for (const field of form.querySelectorAll(".field > [id]")) {
      const isFaulty = fresh.getElementById(field.id)?.hasAttribute("aria-invalid");
      if (isFaulty) field.setAttribute("aria-invalid", "true");
      else field.removeAttribute("aria-invalid");
    }
    status.textContent = body.querySelector("strong")?.textContent ?? "";
    history.replaceState(null, "", url);
  };
  form.addEventListener("input", () => {
    clearTimeout(timer);
    body.setAttribute("aria-busy", "true");
    timer = setTimeout(refresh, 250, ++latest);
  });
}

document.querySelectorAll("form.live").forEach(followForm);

/**
 * Tries the workbench's edits as they are typed, and draws the results beside them.
 * @param {HTMLFormElement} form
 * @returns {void}
 */
function followBench(form) {
  const status = Object.assign(document.createElement("p"), { className: "status", role: "status" });
  form.querySelector(":scope > .buttons").append(status);
  const parts = () => document.querySelectorAll("[data-live]");
  let [timer, latest] = [0, 0];

  /** @param {number} turn */
  const refresh = async (turn) => {
    const body = new URLSearchParams([...new FormData(form), ["step", "try"]]);
    const html = await fetch(form.action, { method: "POST", body }).then((reply) => reply.text(), () => "");
    if (turn !== latest) return;
    const fresh = new DOMParser().parseFromString(html, "text/html");
    // The old results stay dimmed and out of reach, since they are not those of these values.
    if (!fresh.querySelector("form.bench")) return void (status.textContent = "The margins could not be updated.");
    // The parts above change in height, and the cell that is being typed in must not move.
    const [anchor, top] = [document.activeElement, document.activeElement.getBoundingClientRect().top];
    for (const part of parts()) {
      part.replaceChildren(...(fresh.getElementById(part.id)?.childNodes ?? []));
      part.inert = false;
    }
    scrollBy(0, anchor.getBoundingClientRect().top - top);
    const first = fresh.querySelector(".problems li") ?? document.querySelector("#answer strong");
    status.textContent = first?.textContent ?? "";
  };
  form.addEventListener("input", (typed) => {
    const isOnlyATick = typed.target.type === "checkbox" && !form.matches(".edited");
    if (isOnlyATick) return;
    clearTimeout(timer);
    form.classList.add("edited");
    parts().forEach((part) => (part.inert = true));
    timer = setTimeout(refresh, 350, ++latest);
  });
  form.addEventListener("submit", () => form.classList.remove("edited"));
  addEventListener("beforeunload", (leaving) => form.matches(".edited") && leaving.preventDefault());
}

document.querySelectorAll("form.bench").forEach(followBench);
