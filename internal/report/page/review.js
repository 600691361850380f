/* global katex */
/* exported showReview */

const macros = {
  "\\mbox": "\\text",
  "\\lefteqn": "",
  "\\boldmath": "\\bf",
  "\\intertext": "\\\\ \\text{#1} \\\\",
  "\\displaybreak": "",
};

// Typesets each formula, and hides the displays whose status is unticked.
function showReview(root) {
  for (const element of root.querySelectorAll(".tex")) {
    const source = element.textContent;
    const shown = element.classList.contains("shown");
    const rows = source.replace(/\\(begin|end) ?\{split\}/g, "\\$1{aligned}").replace(/& ?(=|\\[a-z]+) ?&/g, "&$1");
    const tex = shown ? `\\begin{aligned}{}${rows}\\end{aligned}` : source;
    try {
      katex.render(tex, element, { displayMode: shown, macros: { ...macros }, strict: false, maxSize: 20 });
    } catch {
      element.textContent = source;
      element.classList.add("source");
    }
  }

  for (const box of root.querySelectorAll("header input")) {
    box.addEventListener("change", () => {
      for (const article of root.querySelectorAll(`main .${box.value}`)) {
        article.hidden = !box.checked;
      }
    });
  }
}
