// Appended to a trace page by .ci/browser-test. It leaves its verdict on the page's body.
{
  const sections = [...document.querySelectorAll("section")];
  const end = sections.length - 1;
  /** @param {string} key */
  const press = (key) => () => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  /** @param {string} id */
  const click = (id) => () => document.getElementById(id).click();
  /** @type {[() => void, number][]} Each action, and the only step that must be on the screen after it. */
  const script = [
    [() => {}, 0], [press("ArrowLeft"), 0], [press("ArrowRight"), 1], [click("next"), 2], [click("back"), 1],
    [press("End"), end], [press("ArrowRight"), end], [press("ArrowLeft"), end - 1], [click("first"), 0],
    [click("last"), end], [press("Home"), 0],
  ];
  const errors = [];
  script.forEach(([act, expected], index) => {
    act();
    const shown = sections.flatMap((section, step) => (section.offsetHeight > 0 ? [step] : []));
    if (shown.join() !== `${expected}`) errors.push(`action ${index} shows step ${shown}, not ${expected}`);
  });
  if (!sections[end].textContent.includes("accepted")) errors.push("the verdict is missing");
  if (window.broken || !sections[0].textContent.includes("&amp;")) errors.push("a symbol did not stay text");
  document.body.dataset.result = errors.join("; ") || "passed";
}
