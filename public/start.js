// @ts-check
// @ts-expect-error The build writes this module.
import init from "./tactus-app.js";

init().catch((/** @type {unknown} */ error) => {
  const message = document.querySelector("#splash p");
  document.querySelector("#splash a")?.removeAttribute("hidden");
  if (message) {
    message.textContent = `Tactus could not start (${error}). Check your connection, update Chrome, and reload.`;
  }
});
