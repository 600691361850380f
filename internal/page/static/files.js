// Reads the files that a user drops or picks, as pairs of a name and bytes.

const manuscripts = /\.(tex|ltx|sty|cls|def|md|markdown|qmd|rmd|myst|mdx|rst|rest|ipynb|nab)$/i;

export function readPicked(files) {
  return read([...files].map((file) => [file.name, file]));
}

// A drop may have folders. Its entries must be taken before the event ends.
export async function readDropped(transfer) {
  const entries = [...transfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  if (!entries.some((entry) => entry.isDirectory)) {
    return readPicked(transfer.files);
  }
  return read((await Promise.all(entries.map(walk))).flat());
}

async function walk(entry) {
  if (entry.isFile) {
    return [[entry.fullPath.slice(1), await new Promise((done, fail) => entry.file(done, fail))]];
  }
  const reader = entry.createReader();
  const found = [];
  for (;;) {
    const batch = await new Promise((done, fail) => reader.readEntries(done, fail));
    if (batch.length === 0) {
      return found;
    }
    const visible = batch.filter((inner) => !inner.name.startsWith("."));
    found.push(...(await Promise.all(visible.map(walk))).flat());
  }
}

function read(files) {
  const wanted = files.filter(([name]) => manuscripts.test(name));
  return Promise.all(wanted.map(async ([name, file]) => [name, new Uint8Array(await file.arrayBuffer())]));
}
