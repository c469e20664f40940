// Comforts only: every task works without this script.
"use strict";

document.querySelector(".problems")?.focus();

/**
 * Moves the progress bar, and reloads the page when the work is done.
 * @param {string} url
 * @returns {Promise<void>}
 */
async function followProgress(url) {
  try {
    /** @type {{done: boolean, percent: number}} */
    const state = await (await fetch(url)).json();
    if (state.done) return location.reload();
    const bar = document.querySelector("progress");
    if (bar) bar.value = state.percent;
    setTimeout(followProgress, 500, url);
  } catch {
    setTimeout(followProgress, 5000, url);
  }
}

const progressUrl = document.querySelector("main")?.dataset.progress;
if (progressUrl) followProgress(progressUrl);
