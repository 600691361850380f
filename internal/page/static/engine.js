// Talks to the engine, which does one job at a time in a worker.

// A job that is no longer wanted has so many milliseconds to end, which is cheaper than a new worker.
const grace = 50;

const compiled = WebAssembly.compileStreaming(fetch("nabla.wasm")).catch(async () => {
  const response = await fetch("nabla.wasm"); // some hosts send it as another type
  return WebAssembly.compile(await response.arrayBuffer());
});

export class Engine {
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
