// Runs the engine. The first message is its compiled module, and each later one a request.
/* global Go */
importScripts("wasm_exec.js");

let started;

async function start(module) {
  const go = new Go();
  const instance = await WebAssembly.instantiate(module, go.importObject);
  go.run(instance).then(fail, fail);
}

function fail() {
  postMessage(JSON.stringify({ kind: "failed" }));
}

onmessage = async ({ data }) => {
  try {
    if (data.module) {
      started = start(data.module);
    }
    await started;
    if (data.request) {
      postMessage(JSON.stringify({ kind: "begun" }));
      self.answer(JSON.stringify(data.request), data.files);
    }
  } catch {
    fail();
  }
};
