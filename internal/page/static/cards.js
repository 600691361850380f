// Shows the events of a script as cards, one for the statements on each run of lines.
/* global katex */

// More of a result than this is not shown, but it can be copied.
const longestShown = 5000;

const languages = { python: "Python", c: "C", fortran: "Fortran" };

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

// A line is words and formulas by turns.
function typeset(line, className) {
  const pieces = line.map((piece, i) => {
    if (i % 2 === 0) {
      return i === 0 ? piece.trimStart() : piece;
    }
    const span = element("span", "tex");
    katex.render(`\\displaystyle ${piece}`, span, { throwOnError: false, strict: false, maxExpand: 100000 });
    return span;
  });
  return element("p", className, ...pieces);
}

export class Cards {
  #root;
  #editor;
  #copy;
  #shown = [];

  // copy is called with a result and latex, text or the name of a language.
  constructor(root, editor, copy) {
    this.#root = root;
    this.#editor = editor;
    this.#copy = copy;
    new ResizeObserver(() => requestAnimationFrame(() => this.place())).observe(root);
    document.fonts.addEventListener("loadingdone", () => this.place());
  }

  // Until the script has ended, the old cards of later lines stay, dimmed, so that the text does not jump.
  show(events, ended) {
    const known = new Map(this.#shown.map((card) => [card.key, []]));
    this.#shown.forEach((card) => known.get(card.key).push(card));
    const cards = gather(events).map((card) => {
      const key = JSON.stringify(card.events, (field, value) => (field === "line" || field === "lastLine" ? undefined : value));
      return { ...card, key, element: known.get(key)?.shift()?.element ?? this.#card(card) };
    });
    const reached = ended ? Infinity : (cards.at(-1)?.last ?? 0);
    const old = this.#shown.filter((card) => card.first > reached && known.get(card.key).includes(card));
    this.#shown = [...cards, ...old];
    for (const { element: card, first } of this.#shown) {
      card.dataset.line = first;
      card.ariaLabel = `Line ${first}`;
      card.inert = first > reached;
    }
    const wanted = new Set(this.#shown.map((card) => card.element));
    [...this.#root.children].filter((old) => !wanted.has(old)).forEach((old) => old.remove());
    let next = this.#root.firstChild;
    for (const card of wanted) {
      if (card === next) {
        next = next.nextSibling;
      } else {
        this.#root.insertBefore(card, next);
      }
    }
    this.place();
  }

  // Puts each card beside its lines, or on a narrow screen under them, and has the last line make room.
  place() {
    const lines = [...this.#editor.lines];
    const under = this.#root.offsetLeft === 0;
    this.#shown.forEach((card) => (card.element.hidden = card.last > lines.length));
    const cards = this.#shown.filter((card) => !card.element.hidden);
    const room = new Map();
    const bottom = (line) => line.offsetTop + line.offsetHeight;
    for (const [i, card] of cards.entries()) {
      const end = (cards[i + 1]?.first ?? lines.length + 1) - 1;
      const free = under ? [] : lines.slice(card.first - 1, end);
      const beside = free.reduce((height, line) => height + line.offsetHeight, 0);
      room.set(lines[card.last - 1], Math.max(0, card.element.offsetHeight - beside));
    }
    for (const line of lines) {
      line.style.marginBottom = room.get(line) ? `${room.get(line)}px` : "";
    }
    const tops = cards.map((card) => (under ? bottom(lines[card.last - 1]) : lines[card.first - 1].offsetTop));
    cards.forEach((card, i) => (card.element.style.top = `${tops[i]}px`));
  }

  #card({ events }) {
    const card = element("div", "card", ...events.map((event) => this.#part(event)));
    card.role = "group";
    return card;
  }

  #part(event) {
    if (event.kind === "reading") {
      return typeset(event.lines[0], "reading");
    }
    if (event.kind !== "result") {
      return element("p", event.kind, event.text);
    }
    const cut = event.text.length > longestShown ? " … (copy it to have the rest)" : "";
    const lines = event.lines?.map((line) => typeset(line, "")) ?? [element("pre", "", event.text.slice(0, longestShown) + cut)];
    return element("div", `result ${event.verdict ?? ""}`, element("div", "lines", ...lines), this.#menu(event));
  }

  #menu(result) {
    const summary = element("summary", "", "Copy");
    const list = element("div", "");
    const menu = element("details", "copy", summary, list);
    for (const [form, name] of Object.entries({ latex: "LaTeX", text: "Text", ...(result.number && languages) })) {
      const button = element("button", form, name);
      button.onclick = () => {
        menu.open = false;
        summary.focus();
        this.#copy(result, form);
      };
      list.append(button);
    }
    menu.addEventListener("focusout", (event) => event.relatedTarget && !menu.contains(event.relatedTarget) && (menu.open = false));
    return menu;
  }
}

// Groups events whose lines overlap, and leaves out the groups with nothing to show.
function gather(events) {
  const cards = [];
  for (const event of events) {
    const line = event.line ?? cards.at(-1)?.last ?? 1;
    if (!(line <= cards.at(-1)?.last)) {
      cards.push({ first: line, last: line, events: [] });
    }
    const card = cards.at(-1);
    card.last = Math.max(card.last, event.lastLine ?? line);
    if (event.kind !== "reading") {
      card.events.push(event);
    } else if (event.lines) {
      // It goes above the notes on what was taken for it.
      card.events.splice(card.events.findLastIndex((other) => other.kind !== "note") + 1, 0, event);
    }
  }
  return cards.filter((card) => card.events.length > 0);
}
