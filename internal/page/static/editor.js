// An editor of plain text with an element for each line, so that a line can make room for its result.
// Edits are made to the text, and the elements follow. Only an input method may change them first.

const maxUndo = 200;

export class Editor {
  text = "";
  #root;
  #changed;
  #past = [];
  #future = [];
  #typedAt = 0;
  #composing = false;
  #marks = new Map();

  constructor(root, changed) {
    this.#root = root;
    this.#changed = changed;
    root.addEventListener("beforeinput", (event) => this.#intercept(event));
    root.addEventListener("input", () => this.#adopt());
    root.addEventListener("keydown", (event) => this.#key(event));
    root.addEventListener("compositionstart", () => (this.#composing = true));
    root.addEventListener("compositionend", () => {
      this.#composing = false;
      this.#adopt();
    });
    this.#draw();
  }

  get lines() {
    return this.#root.children;
  }

  // Replaces the selection.
  insert(text) {
    const range = this.#selection() ?? [this.text.length, this.text.length];
    this.#root.focus({ preventScroll: true });
    this.#replace(range, text);
    this.#reveal();
  }

  // Replaces all the text. That can be undone.
  load(text) {
    this.#typedAt = 0;
    this.#remember();
    this.#typedAt = 0;
    this.#set(clean(text), [0, 0]);
  }

  // Underlines the words at some places, each a line and a column from 1.
  underline(places) {
    this.#marks = new Map(places.map(({ line, column }) => [line - 1, column - 1]));
    this.#draw(this.#selection());
  }

  #intercept(event) {
    const kind = event.inputType;
    if (!event.cancelable || this.#composing) {
      return;
    }
    event.preventDefault();
    const [target] = event.getTargetRanges();
    const range = target ? this.#offsets(target) : this.#selection();
    if (kind.startsWith("history")) {
      this.#travel(kind === "historyUndo");
    } else if (kind === "insertParagraph" || kind === "insertLineBreak") {
      this.#replace(range, "\n");
    } else if (kind.startsWith("insert")) {
      this.#replace(range, event.data ?? event.dataTransfer?.getData("text/plain") ?? "");
    } else if (kind.startsWith("delete") && kind !== "deleteByDrag") {
      this.#replace(range, "");
    }
    this.#reveal();
  }

  #key(event) {
    const key = event.key.toLowerCase();
    if ((event.ctrlKey || event.metaKey) && !event.altKey && (key === "z" || key === "y")) {
      event.preventDefault();
      this.#travel(key === "z" && !event.shiftKey);
    }
  }

  // Takes over what the browser has changed by itself.
  #adopt() {
    this.#remember();
    this.#set(clean(textOf(this.#root)), this.#selection());
  }

  #replace([start, end], raw) {
    const text = clean(raw);
    const caret = start + text.length;
    this.#remember();
    this.#set(this.text.slice(0, start) + text + this.text.slice(end), [caret, caret]);
  }

  // Makes one step to undo of each run of typing.
  #remember() {
    if (Date.now() - this.#typedAt > 700) {
      this.#past = [...this.#past.slice(-maxUndo), [this.text, this.#selection()]];
    }
    this.#typedAt = Date.now();
    this.#future = [];
  }

  #travel(back) {
    const [from, to] = back ? [this.#past, this.#future] : [this.#future, this.#past];
    if (from.length > 0) {
      to.push([this.text, this.#selection()]);
      this.#typedAt = 0;
      this.#set(...from.pop());
    }
  }

  #set(text, range) {
    this.text = text;
    this.#marks.clear();
    this.#draw(range);
    this.#changed();
  }

  #draw(range) {
    if (this.#composing) {
      return;
    }
    const root = this.#root;
    const lines = this.text.split("\n");
    if ([...root.childNodes].some((node) => node.nodeName !== "DIV")) {
      root.replaceChildren();
    }
    let first = 0;
    while (first < lines.length && root.children[first]?.textContent === lines[first]) {
      first++;
    }
    // Lines come and go at the first change, so that the others keep their room.
    for (let extra = root.children.length - lines.length; extra > 0; extra--) {
      root.children[first].remove();
    }
    const added = document.createDocumentFragment();
    for (let missing = lines.length - root.children.length; missing > 0; missing--) {
      added.append(document.createElement("div"));
    }
    root.insertBefore(added, root.children[first] ?? null);
    let redrawn = false;
    [...root.children].forEach((element, i) => {
      const line = document.createElement("div");
      line.append(...pieces(lines[i], this.#marks.get(i)));
      if (line.innerHTML !== element.innerHTML) {
        element.replaceChildren(...line.childNodes);
        redrawn = true;
      }
    });
    if (range && document.activeElement === root && (redrawn || String(range) !== String(this.#selection()))) {
      getSelection().setBaseAndExtent(...this.#point(range[0]), ...this.#point(range[1]));
    }
  }

  #reveal() {
    const node = getSelection().focusNode;
    (node?.parentElement?.closest("#editor > div") ?? node)?.scrollIntoView?.({ block: "nearest" });
  }

  #selection() {
    const selection = getSelection();
    const range = selection.rangeCount > 0 && selection.getRangeAt(0);
    return range && this.#root.contains(range.commonAncestorContainer) ? this.#offsets(range) : null;
  }

  #offsets(range) {
    return [this.#offset(range.startContainer, range.startOffset), this.#offset(range.endContainer, range.endOffset)];
  }

  // Returns the count of characters before a point among the elements.
  #offset(node, at) {
    const before = new Range();
    before.setStart(this.#root, 0);
    before.setEnd(node, at);
    const whole = node === this.#root && at > 0 && at < node.childNodes.length;
    return textOf(before.cloneContents()).length + (whole ? 1 : 0);
  }

  // Undoes #offset.
  #point(offset) {
    const before = this.text.slice(0, offset).split("\n");
    const line = this.lines[before.length - 1];
    const walker = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
    let left = before.at(-1).length;
    while (walker.nextNode()) {
      if (left <= walker.currentNode.length) {
        return [walker.currentNode, left];
      }
      left -= walker.currentNode.length;
    }
    return [line, 0];
  }
}

function clean(text) {
  return text.replace(/\r\n?/g, "\n").replaceAll("\u00a0", " ");
}

// Returns the text of some lines. A break that ends an element only props it open.
function textOf(parent) {
  return [...parent.childNodes]
    .map((node, i) => {
      if (node.nodeName === "BR") {
        return node.nextSibling ? "\n" : "";
      }
      const text = node.nodeType === Node.TEXT_NODE ? node.data : textOf(node);
      return node.nodeName === "DIV" && i > 0 ? `\n${text}` : text;
    })
    .join("");
}

// Returns the nodes of a line, with its comment or the word at a column marked. A place past its end marks the last word.
function pieces(line, column) {
  if (line === "") {
    return [document.createElement("br")];
  }
  if (column === undefined) {
    const remark = document.createElement("span");
    remark.textContent = line.match(/(^|\s)#(?!\d).*/)?.[0] ?? "";
    return remark.textContent ? [line.slice(0, -remark.textContent.length), remark] : [line];
  }
  const at = [...line].slice(0, column).join("").length;
  const words = [...line.matchAll(/\\?[\p{L}\p{M}\p{N}_]+|\S/gu)];
  const word = words.find((found) => found.index + found[0].length > at) ?? words.at(-1);
  if (!word) {
    return [line];
  }
  const mark = document.createElement("mark");
  mark.textContent = word[0];
  return [line.slice(0, word.index), mark, line.slice(word.index + word[0].length)];
}
