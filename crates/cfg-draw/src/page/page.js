"use strict";
const steps = [...document.querySelectorAll("main > section")];
/** @type {(id: string) => HTMLElement} */
const element = (id) => document.getElementById(id);
const last = steps.length - 1;
let current = 0;

/** @param {number} step */
function show(step) {
  steps[current].hidden = true;
  current = Math.max(0, Math.min(last, step));
  steps[current].hidden = false;
  element("slider").value = current;
  element("counter").textContent = `Step ${current + 1} of ${steps.length}`;
  element("first").disabled = element("back").disabled = current === 0;
  element("last").disabled = element("next").disabled = current === last;
}

const moves = { first: () => 0, back: () => current - 1, next: () => current + 1, last: () => last };
const keys = { Home: moves.first, ArrowLeft: moves.back, ArrowRight: moves.next, End: moves.last };
for (const [id, move] of Object.entries(moves)) element(id).addEventListener("click", () => show(move()));
element("slider").addEventListener("input", (event) => show(Number(event.target.value)));
document.addEventListener("keydown", (event) => {
  if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(keys[event.key]());
});

element("slider").max = last;
for (const step of steps) step.hidden = true;
document.querySelector("nav").hidden = false;
show(0);
