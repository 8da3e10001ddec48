// The textbook's table, a reference at a time.  The simulator has decided every step already.
"use strict";

const element = (id) => document.getElementById(id);
const stepper = element("stepper");
const runs = stepper ? JSON.parse(stepper.dataset.runs) : {};
const labels = stepper ? JSON.parse(stepper.dataset.labels) : {};
let taken = 0; // how many references have been played

// Adds a row, whose cells are what `describe(step)` gives for the steps that have been taken.
function addRow(steps, heading, describe, showsFuture = false) {
  const row = element("steps").insertRow();
  row.appendChild(document.createElement("th")).textContent = heading;
  steps.forEach((step, index) => {
    const [text, kind] = index < taken || showsFuture ? describe(step) : [""];
    const cell = row.insertCell();
    cell.textContent = text;
    cell.className = kind ?? (index === taken - 1 ? "now" : "");
  });
  return row;
}

function addFrame(steps, frame) {
  let held = "";
  addRow(steps, `frame ${frame}`, (step) => {
    if (step.frame !== frame) return [held];
    held = step.page;
    return [held, step.fault ? "loaded" : "hit"];
  });
}

// One row of the policy's own working, such as its hand.  A cell that has changed stands out.
function addWorking(steps, label, index) {
  let before = "";
  const row = addRow(steps, label, (step) => {
    const text = step.working.split("\t")[index];
    const kind = text && text !== before ? "changed" : undefined;
    before = text;
    return [text, kind];
  });
  row.className = "working";
}

function story(steps) {
  if (taken === 0) return "The frames are empty.";
  const { page, frame, fault, victim } = steps[taken - 1];
  const faults = steps.slice(0, taken).filter((step) => step.fault).length;
  const event = !fault ? `is in frame ${frame}: a hit`
    : victim ? `faults, and replaces page ${victim} in frame ${frame}`
    : `faults, and takes the free frame ${frame}`;
  return `Step ${taken} of ${steps.length}: page ${page} ${event}. Faults so far: ${faults}.`;
}

function goTo(position) {
  const steps = runs[element("run").value];
  taken = Math.max(0, Math.min(position, steps.length));
  element("steps").replaceChildren();
  addRow(steps, "reference", (step) => [step.page + (step.write ? "w" : "")], true);
  const lastFrame = Math.max(...steps.map((step) => step.frame));
  for (let frame = 0; frame <= lastFrame; frame++) addFrame(steps, frame);
  addRow(steps, "fault", (step) => [step.fault ? "F" : ""]);
  addRow(steps, "victim", (step) => [step.victim]);
  labels[element("run").value].forEach((label, index) => addWorking(steps, label, index));
  element("story").textContent = story(steps);

  const view = element("steps").parentElement;
  view.scrollLeft = element("steps").rows[0].cells[taken].offsetLeft - view.clientWidth / 2;
}

if (stepper) {
  const names = Object.keys(runs);
  const usual = names.find((name) => name.includes(` ${stepper.dataset.frames} `));
  for (const name of names) element("run").add(new Option(name, name, false, name === usual));
  element("run").onchange = () => goTo(taken);
  element("first").onclick = () => goTo(0);
  element("back").onclick = () => goTo(taken - 1);
  element("next").onclick = () => goTo(taken + 1);
  element("last").onclick = () => goTo(Infinity);
  document.onkeydown = (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!move || event.altKey || event.metaKey) return;
    event.preventDefault();
    goTo(taken + move);
  };
  goTo(0);
}
