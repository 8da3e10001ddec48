// Quire in a browser.  Start here: this file boots what the address asks for, and joins the parts.
//
//     settings.js -> machine/ -> kernel/ -> pictures/
//     the address    runs v86    reads its  draws what
//     controls.js       |        memory     was read
//     experiments.js    +-> terminal.js, guide.js
import {Controls, showValue} from "./controls.js";
import {byId} from "./dom.js";
import {listExperiments, showState} from "./guide.js";
import {downloadImages} from "./machine/images.js";
import {Machine} from "./machine/machine.js";
import {Board} from "./pictures/board.js";
import {parseSettings, valueIn} from "./settings.js";
import {openTerminal} from "./terminal.js";
import {followTheme} from "./theme.js";

// For the browser's console, and for tests.
export let machine = null;
export const terminal = openTerminal(byId("terminal"), text => machine?.type(text));
export const board = new Board();

let images, controls, boots = 0;

function onChange() {
  showState(machine.state, machine.reason);
  board.refresh();
  if (machine.state === "paused")
    byId("pause").focus();
}

async function boot() {
  const parameters = new URLSearchParams(location.search), thisBoot = ++boots;
  machine?.destroy();
  board.watch(machine = null);
  terminal.write("\x1bc"); // a reset, which waits for the old machine's last words
  controls.show(parameters);
  showValue(byId("slow"), valueIn(parameters, "slow"));
  showState("booting");
  try {
    const made = await Machine.create(images, parseSettings(parameters),
      {onChange, onOutput: bytes => bytes.length && terminal.write(bytes)});
    if (thisBoot !== boots)
      return made.destroy();
    board.watch(machine = made);
    machine.start();
  } catch (error) {
    showState(error instanceof RangeError ? "refused" : "broken", error.message);
  }
}

function addressFor(parameters) {
  return `${location.pathname}?${parameters}`.replace(/\?$/, "");
}

function go(parameters) {
  history.pushState(null, "", addressFor(parameters));
  boot();
}

function setSpeed() {
  const parameters = new URLSearchParams(location.search), slowdown = Number(byId("slow").value);
  parameters.set("slow", slowdown);
  if (slowdown === 1)
    parameters.delete("slow");
  history.replaceState(null, "", addressFor(parameters));
  if (machine)
    machine.slowdown = slowdown;
}

function pauseOrResume() {
  if (machine?.state === "running")
    machine.pause();
  else if (machine?.state === "paused")
    machine.resume();
}

async function start() {
  followTheme(byId("theme"), () => board.draw());
  showState("booting");
  images = await downloadImages();
  controls = new Controls(images.layout, go);
  listExperiments(go);
  byId("slow").onchange = setSpeed;
  byId("pause").onclick = pauseOrResume;
  byId("restart").onclick = window.onpopstate = boot;
  terminal.focus();
  boot();
}

start().catch(error => showState("broken", error.message));
