// The words above the pictures: the experiments, the machine's state, and what to look for.
import {byId, element} from "./dom.js";
import {EXPERIMENTS, experimentFor, parametersOf} from "./experiments.js";
import {valueIn} from "./settings.js";

const STATES = {
  booting: "Booting", running: "Running", paused: "Paused", off: "Powered off",
  refused: "Refused", panic: "Kernel panic", crashed: "Crashed", broken: "Cannot start",
};

export function listExperiments(onChosen) {
  byId("experiments").append(...EXPERIMENTS.map(experiment => {
    const parameters = parametersOf(experiment);
    const onclick = event => {
      if (event.ctrlKey || event.metaKey || event.shiftKey)
        return; // the browser opens it elsewhere
      event.preventDefault();
      onChosen(parameters);
    };
    return element("a", {href: `?${parameters}`, onclick}, experiment.title);
  }));
}

/** A heading, and the sentence after it. */
function advice(state, reason, parameters) {
  const experiment = experimentFor(parameters), command = valueIn(parameters, "run");
  if (state === "off")
    return ["Powered off.", "Restart boots a new machine, with a fresh disk."];
  if (state === "refused")
    return ["Refused:", `${reason}. Change the setting, or choose an experiment.`];
  if (["panic", "crashed", "broken"].includes(state))
    return [`${STATES[state]}:`, reason];
  if (state === "paused" && reason) {
    return experiment ? ["Paused, for a look.", experiment.stops[reason]]
      : [`Paused at “${reason}”.`, "Point at any square, and resume when you are ready."];
  }
  if (experiment)
    return ["Look for:", experiment.look];
  if (command)
    return ["The command:", command];
  return ["A real kernel is running in this page.",
          "Choose an experiment above, or type “thrash -s 12M” in the terminal. " +
          "Each square is a page of 4 KiB."];
}

export function showState(state, reason) {
  const parameters = new URLSearchParams(location.search);
  const [heading, sentence] = advice(state, reason, parameters);
  const chosen = EXPERIMENTS.indexOf(experimentFor(parameters));
  document.body.dataset.state = state;
  byId("state").textContent = STATES[state];
  byId("advice").replaceChildren(element("strong", {}, heading), " ", sentence);
  byId("pause").textContent = state === "paused" ? "Resume" : "Pause";
  byId("pause").disabled = state !== "running" && state !== "paused";
  byId("experiments").querySelectorAll("a").forEach((link, index) =>
    link.setAttribute("aria-current", index === chosen));
}
