// All the pictures: takes snapshots of a machine, and keeps track of what is pointed at.
import {byId} from "../dom.js";
import {readPool} from "../kernel/policy.js";
import {Snapshot} from "../kernel/snapshot.js";
import {focusOn} from "./focus.js";
import {showLinks} from "./links.js";
import {Looks} from "./looks.js";
import {FramesPicture, PagesPicture, SwapPicture} from "./memory.js";
import {showPolicy} from "./policy.js";
import {mostInteresting, showProcesses} from "./processes.js";
import {Rates} from "./rates.js";
import {showWalk} from "./walk.js";

const REFRESH_MS = 50, IDLE_REFRESH_MS = 500;
const REST_FACTOR = 3; // drawing gets a quarter of the host's time at most

export class Board {
  snapshot = null;

  #machine; #looks; #rates; #timer; #drawnAt;
  #hovered = null; #chosen = null; #chosenPid = null;

  constructor() {
    const onPoint = (target, isChosen) => this.#point(target, isChosen);
    this.pages = new PagesPicture("pages", onPoint);
    this.frames = new FramesPicture("frames", onPoint);
    this.swap = new SwapPicture("swap", onPoint);
    this.watch(null);
    const resizing = new ResizeObserver(() => requestAnimationFrame(() => this.draw()));
    document.querySelectorAll(".grid").forEach(box => resizing.observe(box));
    addEventListener("scroll", () => this.#drawFocus(), {capture: true});
  }

  watch(machine) {
    this.#machine = machine;
    this.#looks = new Looks();
    this.#rates = new Rates();
    this.snapshot = this.#hovered = this.#chosen = this.#chosenPid = this.#drawnAt = null;
    this.swap.clear();
    this.refresh();
  }

  /** Looks at the machine again, and goes on doing so while it runs. */
  refresh() {
    const machine = this.#machine, start = performance.now();
    if (machine?.hasBooted && machine.now !== this.#drawnAt) {
      this.#drawnAt = machine.now;
      this.snapshot = new Snapshot(machine.kernel);
      this.#looks.update(this.snapshot);
      this.#rates.sample(machine);
    }
    this.draw();
    clearTimeout(this.#timer);
    if (machine?.state === "running") {
      const rest = Math.max(REFRESH_MS, Math.min(REST_FACTOR * (performance.now() - start), 1000));
      this.#timer = setTimeout(() => this.#refreshWhenBusy(start + IDLE_REFRESH_MS), rest);
    }
  }

  /** A shell that waits at its prompt should not drain a laptop's battery. */
  #refreshWhenBusy(atLatest) {
    if (this.#machine.kernel.runsProgram || performance.now() >= atLatest)
      this.refresh();
    else
      this.#timer = setTimeout(() => this.#refreshWhenBusy(atLatest), REFRESH_MS);
  }

  get #shown() {
    const {snapshot} = this;
    return snapshot?.process(this.#chosenPid) ?? mostInteresting(snapshot?.processes ?? []);
  }

  draw() {
    const {snapshot} = this, looks = this.#looks, shown = this.#shown;
    if (shown)
      this.pages.show(shown, looks);
    else
      this.pages.clear();
    if (snapshot) {
      this.frames.show(snapshot, looks);
      this.swap.show(snapshot, looks);
    } else {
      this.frames.clear();
    }
    showPolicy(snapshot && readPool(snapshot.kernel, shown?.pool, snapshot.frames.length),
      snapshot, looks);
    this.#rates.show();
    this.#drawFocus();
  }

  get #focus() {
    const target = this.#hovered ?? this.#chosen;
    return target && this.snapshot && focusOn(this.snapshot, target, this.#shown);
  }

  #drawFocus() {
    const focus = this.#focus, sharers = focus?.sharers ?? [];
    showProcesses(this.snapshot?.processes ?? [], this.#looks, this.#shown, sharers, pid => {
      this.#chosenPid = pid;
      this.draw();
    });
    showWalk(this.snapshot, focus);
    if (!focus)
      return showLinks([]);
    const own = focus.page ? [{pid: focus.process.pid, address: focus.page.address}] : [];
    showLinks([...own, ...sharers].map(user => this.pages.locate(user)),
      this.frames.locate(focus.frame), this.swap.locate(focus.slot));
  }

  /** Choosing a frame or a slot also brings up the process that has it. */
  #point(target, isChosen) {
    this.#hovered = isChosen ? null : target;
    if (!isChosen)
      return this.#drawFocus();
    this.#chosen = target;
    this.#chosenPid = this.#focus?.process?.pid ?? this.#chosenPid;
    byId("walk").ariaLive = this.#machine?.state === "running" ? "off" : "polite";
    this.draw();
  }
}
