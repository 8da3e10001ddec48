// One life of the machine: it boots, runs at a chosen speed, pauses, and ends.
import {Disk} from "./disk.js";
import {Emulator} from "./emulator.js";
import {cdWithOptions, swapHeader} from "./images.js";
import {Transcript} from "./transcript.js";
import {Kernel} from "../kernel/kernel.js";

const TURN_MS = 15; // of the host's time, after which the page gets its turn
const HURRY_MS = 20;
const CREDIT_MIN_MS = 0.01;
const CREDIT_MAX_MS = 100; // a host that falls behind does not try to catch up

export class Machine {
  /** "booting", "running" or "paused"; and at the end "off", "refused", "panic" or "crashed". */
  state = "booting";
  /** The line at which it paused by itself, or why it ended. */
  reason = "";
  /** How many times slower than life it runs a program.  Typing at the shell is never slow. */
  slowdown = 1;
  kernel;

  #emulator; #disks; #listener; #timer;
  #transcript = new Transcript();
  #command; #stops; #reachedStop = null;
  #credit = 0; #creditedAt = 0; // host's milliseconds that the machine has yet to run for

  /** LISTENER hears onOutput(bytes) and onChange().  Nothing runs until start(). */
  static async create(images, settings, listener) {
    const machine = new Machine();
    await machine.#assemble(images, settings, listener);
    return machine;
  }

  async #assemble(images, settings, listener) {
    const disk = (size, bytes) => new Disk(size, bytes, settings.iops, () => this.now);
    this.#disks = [disk(images.files.length, images.files)];
    if (settings.swapBytes)
      this.#disks.push(disk(settings.swapBytes, swapHeader(settings.swapBytes)));
    this.#emulator = await Emulator.create({
      ...images, cd: cdWithOptions(images.cd, settings.bootOptions), disks: this.#disks,
      memoryBytes: settings.memoryBytes, onOutput: byte => this.#hear(byte),
    });
    this.kernel = new Kernel(images.layout, () => this.memory);
    this.slowdown = settings.slowdown;
    this.#command = settings.command;
    this.#stops = [...settings.stops];
    this.#listener = listener;
  }

  get now() {
    return this.#emulator.now;
  }

  get instructions() {
    return this.#emulator.instructions;
  }

  get isAlive() {
    return ["booting", "running", "paused"].includes(this.state);
  }

  /** Until the kernel has spoken, its memory may still be GRUB's. */
  get hasBooted() {
    return this.#transcript.hasBegun && this.kernel.isReady;
  }

  get memory() {
    return this.#emulator.memory;
  }

  start() {
    this.#creditedAt = performance.now();
    this.#credit = 0;
    this.#timer = setTimeout(() => this.#takeTurn());
  }

  pause(reason = "") {
    clearTimeout(this.#timer);
    this.#emulator.comeToRest();
    this.#become("paused", reason);
  }

  resume() {
    this.#become("running");
    this.start();
  }

  type(text) {
    if (this.isAlive)
      this.#emulator.type(new TextEncoder().encode(text));
  }

  destroy() {
    clearTimeout(this.#timer);
    this.#emulator.destroy();
  }

  #become(state, reason = "") {
    Object.assign(this, {state, reason});
    this.#listener.onOutput(this.#transcript.takeNew());
    this.#listener.onChange();
  }

  #hear(byte) {
    const line = this.#transcript.add(byte);
    if (this.#stops.length && line?.trimStart().startsWith(this.#stops[0])) {
      this.#reachedStop = this.#stops.shift();
      this.#emulator.endStepSoon();
    }
  }

  #takeTurn() {
    const start = performance.now();
    this.#credit = Math.min(this.#credit + start - this.#creditedAt, CREDIT_MAX_MS);
    this.#creditedAt = start;
    try {
      while (this.#credit > CREDIT_MIN_MS && !this.#emulator.hasHalted &&
             this.#reachedStop === null && performance.now() < start + TURN_MS) {
        if (this.state === "booting")
          this.#stepBoot();
        else
          this.#stepPaced();
      }
    } catch (error) { // v86 throws at a triple fault
      this.#become("crashed", error.message);
      return;
    }
    this.#listener.onOutput(this.#transcript.takeNew());
    this.#decideWhatNext();
  }

  #runUntil(deadline) {
    const nextEvent = () => Math.min(deadline, ...this.#disks.map(disk => disk.due));
    const idle = this.#emulator.step(nextEvent()); // which may give a disk a request
    this.#emulator.skip(Math.max(Math.min(idle, nextEvent() - this.now), 0));
    this.#disks.forEach(disk => disk.finishIfDue());
  }

  /** The BIOS and GRUB spend their time watching the clock, so it is hurried on. */
  #stepBoot() {
    this.#runUntil(Infinity);
    this.#emulator.skip(HURRY_MS);
    if (this.hasBooted)
      this.#become("running");
  }

  #stepPaced() {
    const slowdown = this.kernel.runsProgram ? this.slowdown : 1;
    const paidUntil = this.now + this.#credit / slowdown;
    this.#runUntil(paidUntil);
    this.#credit = (paidUntil - this.now) * slowdown;
  }

  #decideWhatNext() {
    const stop = this.#reachedStop;
    this.#reachedStop = null;
    if (this.#emulator.hasHalted)
      return this.#become(...this.#transcript.ending(this.#emulator.isOff));
    if (stop !== null)
      return this.pause(stop);
    if (this.#command && this.#transcript.hasPrompted) {
      this.type(`${this.#command}\r`);
      this.#command = "";
    }
    this.#timer = setTimeout(() => this.#takeTurn(), this.#credit > CREDIT_MIN_MS ? 0 : TURN_MS);
  }
}
