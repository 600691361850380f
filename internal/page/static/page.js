// Joins the editor, the engine and the controls.
/* global showReview */
import { Cards, element } from "./cards.js";
import { Editor } from "./editor.js";
import { engine } from "./engine.js";
import { readDropped, readPicked } from "./files.js";
import { linked, linkTo, store, stored } from "./store.js";

// After so many milliseconds of work, the results so far are shown, and the button to stop.
const patience = 200;

const failure = "The engine stopped: this is too large for a browser. The command line may manage it.";

const $ = (id) => document.getElementById(id);
const editor = new Editor($("editor"), edited);
const cards = new Cards($("results"), editor, copyResult);
let job = null; // that in hand
let loading = false; // whether the editor is being given a text that is not the user's own

function work() {
  return { script: editor.text, mode: $("mode").value };
}

function say(text) {
  $("status").textContent = text;
}

// Starts a job. draw is given its events so far, now and then, and at the end.
function start(request, draw, files) {
  clearInterval(job?.timer);
  const events = [];
  const timer = setInterval(() => {
    $("stop").hidden = false;
    say(events.findLast((event) => event.kind === "progress")?.text ?? "Working…");
    draw(events, false);
  }, patience);
  job = { timer, events, draw };
  $("again").hidden = true;
  document.body.classList.add("busy");
  engine.ask(request, hear, files);
}

function hear(event) {
  if (event.kind === "done") {
    finish();
  } else if (event.kind === "failed") {
    finish(event.text ?? failure);
  } else {
    job.events.push(event);
  }
}

// Ends the job in hand, early if there is a reason.
function finish(reason) {
  const { timer, events, draw } = job;
  job = null;
  clearInterval(timer);
  document.body.classList.remove("busy");
  $("stop").hidden = true;
  say("");
  draw(events, true);
  if (reason) {
    say(reason);
    $("again").hidden = $("script").hidden;
  }
}

function stop() {
  if (job) {
    engine.stop();
    finish("Stopped.");
  }
}

function edited() {
  if (!loading) {
    store(work());
  }
  cards.place();
  run();
}

function run() {
  $("paper").hidden = true;
  $("script").hidden = false;
  start(work(), (events, ended) => {
    const errors = events.filter((event) => event.kind === "error");
    const count = (verdict) => events.filter((event) => event.verdict === verdict).length;
    const tally = ["true", "false", "undecided"].filter(count).map((verdict) => `${count(verdict)} ${verdict}`);
    const places = errors.filter((error) => error.line);
    editor.underline(places);
    cards.show(events, ended);
    if (ended) {
      say([...tally, ...places.slice(0, 1).map((error) => `an error on line ${error.line}`)].join(", "));
    }
  });
}

function load({ script, mode }) {
  $("mode").value = mode;
  $("mode").value ||= "simplify";
  loading = true;
  editor.load(script);
  loading = false;
}

async function copy(text, what) {
  try {
    await navigator.clipboard.writeText(text);
    say(`Copied ${what}.`);
  } catch {
    $("copied").showModal();
    $("copied").querySelector("textarea").value = text;
    $("copied").querySelector("textarea").select();
  }
}

function copyResult(result, form) {
  if (form === "latex" || form === "text") {
    copy(result[form], "the result");
    return;
  }
  const unfinished = job !== null;
  start({ ...work(), language: form, number: result.number }, (events, ended) => {
    const text = (kind) => events.find((event) => event.kind === kind)?.text;
    if (ended && text("code")) {
      copy(text("code"), ["the components as a function", text("note")].filter(Boolean).join(", "));
    } else if (ended) {
      say(text("error") ?? "");
    }
    $("again").hidden = !(ended && unfinished);
  });
}

function review(files) {
  if (files.length === 1 && files[0][0].endsWith(".nab")) {
    editor.load(new TextDecoder().decode(files[0][1]));
    return;
  }
  $("script").hidden = true;
  $("paper").hidden = false;
  $("review").replaceChildren();
  $("remarks").replaceChildren();
  $("back").focus();
  const draw = (events, ended) => {
    const remarks = events.filter((event) => event.kind === "note" || event.kind === "error");
    const found = events.find((event) => event.kind === "review");
    $("remarks").replaceChildren(...remarks.map((remark) => element("p", remark.kind, remark.text)));
    if (ended && found) {
      $("review").innerHTML = found.markup; // the engine has escaped every piece of the manuscript
      showReview($("review"));
      say(found.text);
    }
  };
  start({}, draw, files);
}

function unreadable(error) {
  say(`The files could not be read: ${error.message}`);
}

async function offerExamples(tour) {
  const examples = [{ name: "a first look", text: await tour }, ...(await (await fetch("examples.json")).json())];
  for (const [i, { name }] of examples.entries()) {
    const title = name.endsWith(".tex") ? `review of ${name}` : name.replace(".nab", "").replaceAll("-", " ");
    $("examples").append(new Option(title, i));
  }
  $("examples").onchange = () => {
    const { name, text } = examples[$("examples").value] ?? {};
    if (name?.endsWith(".tex")) {
      review([[name, new TextEncoder().encode(text)]]);
    } else if (name) {
      editor.load(text);
    }
  };
  $("examples").onblur = () => ($("examples").value = "");
}

// The symbols are one stop for Tab, and the arrows move among them.
function offerSymbols() {
  const buttons = [..."∇·×∂²⊗ρωφψεμκθ"].map((symbol) => element("button", "", symbol));
  for (const [i, button] of buttons.entries()) {
    button.tabIndex = i === 0 ? 0 : -1;
    button.onmousedown = (event) => event.preventDefault();
    button.onclick = () => editor.insert(button.textContent);
    button.onkeydown = ({ key }) => buttons[i + { ArrowLeft: -1, ArrowRight: 1 }[key]]?.focus();
  }
  $("symbols").append(...buttons);
}

function acceptFiles() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const welcome = (event) => {
    if (hasFiles(event)) {
      event.preventDefault();
      $("drop").hidden = false;
    }
  };
  addEventListener("dragenter", welcome);
  addEventListener("dragover", welcome);
  addEventListener("dragleave", (event) => !event.relatedTarget && ($("drop").hidden = true));
  addEventListener("drop", (event) => {
    $("drop").hidden = true;
    if (hasFiles(event)) {
      event.preventDefault();
      readDropped(event.dataTransfer).then(review, unreadable);
    }
  });
  $("open").onclick = () => $("files").click();
  $("files").onchange = async () => {
    await readPicked($("files").files).then(review, unreadable);
    $("files").value = "";
  };
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".copy[open]")) {
    menu.open = menu.contains(except);
  }
}

$("mode").onchange = edited;
$("stop").onclick = stop;
$("again").onclick = run;
$("link").onclick = () => copy(linkTo(work()), "a link that carries the script");
$("show-help").onclick = () => $("help").showModal();
$("back").onclick = () => {
  run();
  $("editor").focus();
};
addEventListener("click", (event) => closeMenus(event.target));
addEventListener("hashchange", () => linked() && load(linked()));
addEventListener("keydown", (event) => {
  const menu = document.querySelector(".copy[open]");
  if (event.key === "Escape" && menu) {
    menu.firstChild.focus();
    closeMenus(null);
  } else if (event.key === "Escape" && !document.querySelector("dialog[open]")) {
    stop();
  }
});
offerSymbols();
acceptFiles();

const tour = fetch("tour.nab").then((response) => response.text());
offerExamples(tour);
load(linked() ?? stored() ?? { script: await tour });
if (!matchMedia("(pointer: coarse)").matches) {
  $("editor").focus({ preventScroll: true });
}
