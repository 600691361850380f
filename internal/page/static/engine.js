// Talks to the engine, which does one job at a time in a worker.

// A job that is no longer wanted has so many milliseconds to end, which is cheaper than a new worker.
const grace = 50;

// The engine comes compressed, as few hosts would see to that. Some mark it so that the browser unpacks it.
const compiled = fetch("nabla.wasm.gz").then(async (response) => {
  const [start, whole] = response.body.tee();
  const reader = start.getReader();
  const packed = (await reader.read()).value[0] === 0x1f;
  reader.cancel();
  const code = packed ? whole.pipeThrough(new DecompressionStream("gzip")) : whole;
  return WebAssembly.compileStreaming(new Response(code, { headers: { "Content-Type": "application/wasm" } }));
});

class Engine {
  #worker;
  #job;
  #waiting;
  #timer;

  constructor() {
    this.#spawn();
  }

  // Starts a job in the place of any other. Its last event is of the kind done or failed.
  ask(request, listen, files) {
    this.#waiting = { request, listen, files };
    if (!this.#job) {
      this.#next();
    } else if (this.#job.listen) {
      this.#job.listen = null;
      this.#timer = setTimeout(() => this.#job.begun && this.#restart(), grace);
    }
  }

  stop() {
    this.#waiting = null;
    if (this.#job) {
      this.#restart();
    }
  }

  #spawn() {
    const worker = new Worker("worker.js");
    worker.onmessage = ({ data }) => worker === this.#worker && this.#hear(JSON.parse(data));
    worker.onerror = () => worker === this.#worker && this.#hear({ kind: "failed" });
    compiled.then((module) => worker.postMessage({ module }), () => {});
    this.#worker = worker;
  }

  #restart() {
    this.#worker?.terminate();
    this.#spawn();
    this.#next();
  }

  async #next() {
    clearTimeout(this.#timer);
    const job = this.#waiting;
    this.#job = job;
    this.#waiting = null;
    try {
      await compiled;
    } catch {
      this.#job = null;
      job?.listen?.({ kind: "failed", text: "The engine could not be loaded." });
      return;
    }
    if (job && job === this.#job) {
      if (!this.#worker) {
        this.#spawn();
        await compiled;
      }
      this.#worker.postMessage({ request: job.request, files: job.files });
    }
  }

  #hear(event) {
    const job = this.#job;
    if (event.kind === "failed") {
      this.#worker.terminate();
      this.#worker = null;
    }
    if (event.kind === "done" || event.kind === "failed") {
      this.#next();
    } else if (event.kind === "begun" && job) {
      job.begun = true;
      if (!job.listen) {
        clearTimeout(this.#timer);
        this.#timer = setTimeout(() => this.#restart(), grace);
      }
      return;
    }
    job?.listen?.(event);
  }
}

// The page loads this file before all else, as the engine takes longest to start.
export const engine = new Engine();
