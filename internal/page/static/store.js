// Keeps the script and its mode in the browser, and in the part of the address that no server is sent.

const key = "nabla";
let timer;

function encode({ script, mode }) {
  return String(new URLSearchParams(mode === "simplify" ? { script } : { script, mode }));
}

function decode(text) {
  const fields = new URLSearchParams(text);
  return fields.has("script") ? { script: fields.get("script"), mode: fields.get("mode") } : null;
}

export function linkTo(work) {
  return `${location.href.split("#")[0]}#${encode(work)}`;
}

export function linked() {
  return decode(location.hash.slice(1));
}

export function stored() {
  try {
    return decode(localStorage.getItem(key) ?? "");
  } catch {
    return null; // the browser's settings may forbid it
  }
}

// Browsers limit how often the address may change. Until it has caught up, it must not have an older script.
export function store(work) {
  clearTimeout(timer);
  timer = setTimeout(() => history.replaceState(null, "", linkTo(work)), 1000);
  if (location.hash) {
    history.replaceState(null, "", location.href.split("#")[0]);
  }
  try {
    localStorage.setItem(key, encode(work));
  } catch {
    // The address still has it.
  }
}
