// The v86 PC emulator, on a clock of our own.  Only this file knows v86's insides.
//
// Left alone, v86 takes its time from the host.  A pause would then look to the kernel like a
// stuck disk, and slow motion like a storm of timer ticks.  Here time is the count of
// instructions, plus the idle stretches that were skipped.  It passes only inside step(), and an
// experiment goes the same way on a slow laptop as on a fast one.
import {V86} from "../lib/v86.js";

const INSTRUCTIONS_PER_MS = 100_000;
const BATCH = 100_003; // v86 runs this many instructions before it looks up
const POWER_PORT = 0xB004, SOFT_OFF = 0x2000;

export class Emulator {
  isOff = false;
  hasHalted = false; // for good, with interrupts off
  isAtRest = false; // the last step ended in a program, or idle: not amid the kernel's work

  #v86; #cpu;
  #time = 0; #counted = 0;
  #step = null;

  /** PARTS has the size of memory, the firmware, the CD, two disks, and onOutput(byte). */
  static async create(parts) {
    const emulator = new Emulator();
    await emulator.#assemble(parts);
    return emulator;
  }

  async #assemble({wasm, bios, vgaBios, cd, disks, memoryBytes, onOutput}) {
    await new Promise((resolve, reject) => {
      this.#v86 = new V86({
        wasm_fn: ({env}) => WebAssembly.instantiate(wasm, {env: this.#intercept(env)})
          .then(instance => instance.exports, error => new Promise(() => reject(error))),
        memory_size: memoryBytes, vga_memory_size: 1 << 20, acpi: true, fastboot: true,
        bios: {buffer: bios}, vga_bios: {buffer: vgaBios}, cdrom: {buffer: cd},
        hda: disks[0], hdb: disks[1], net_device: {type: "none"},
        disable_keyboard: true, disable_mouse: true, disable_speaker: true, autostart: false,
      });
      this.#v86.add_listener("emulator-loaded", resolve);
    });
    this.#v86.add_listener("serial0-output-byte", onOutput);
    this.#cpu = this.#v86.v86.cpu;
    this.#time = this.#v86.v86.constructor.microtick(); // its timers cannot go backwards
    this.#v86.v86.constructor.microtick = () => this.now;
  }

  /** ENV is all that the processor, which is WebAssembly, can ask of the world. */
  #intercept(env) {
    return {
      ...env,
      microtick: () => this.#tellTime(),
      run_hardware_timers: hasAcpi => {
        this.isAtRest = this.#cpu.cpl[0] === 3 || this.#cpu.in_hlt[0] === 1;
        return env.run_hardware_timers(hasAcpi, this.now);
      },
      io_port_write16: (port, value) => {
        this.isOff ||= port === POWER_PORT && (value & SOFT_OFF) !== 0;
        env.io_port_write16(port, value);
      },
      cpu_event_halt: () => { this.hasHalted = true; },
    };
  }

  /** The machine's time, in milliseconds. */
  get now() {
    const count = this.#cpu?.instruction_counter[0] ?? 0;
    this.#time += ((count - this.#counted) >>> 0) / INSTRUCTIONS_PER_MS;
    this.#counted = count;
    return this.#time;
  }

  /** The kernel asks at every trap, which is our chance to end a batch early. */
  #tellTime() {
    const step = this.#step, now = this.now;
    if (step && !step.hasBegun) {
      step.hasBegun = true;
      return -Infinity; // v86 times its turn from this answer, so it stops after one batch
    }
    if (step && !step.isCut && now >= step.deadline) {
      const done = (now - step.start) * INSTRUCTIONS_PER_MS;
      this.#cpu.instruction_counter[0] += Math.max(BATCH - done - step.overrun, 0);
      this.#counted = this.#cpu.instruction_counter[0];
      step.isCut = true;
    }
    return now;
  }

  /** Runs one batch, or until OVERRUN instructions after the first trap past DEADLINE. */
  step(deadline, overrun = 0) {
    this.#step = {start: this.now, deadline, overrun, hasBegun: false, isCut: false};
    const untilNextTimer = Math.max(this.#cpu.main_loop(), 0.01), now = this.now;
    if (this.#cpu.in_hlt[0] && this.#step.deadline > now)
      this.#time = Math.min(now + untilNextTimer, this.#step.deadline);
    this.#step = null;
  }

  endStepSoon() {
    this.#step.deadline = 0;
  }

  /** Runs on to a moment at which the kernel's structures agree with each other. */
  comeToRest() {
    for (let tries = 0; tries < 500 && !this.isAtRest && !this.hasHalted; tries++)
      this.step(0, tries * 7 % 200); // a program may get only a few instructions between faults
  }

  /** Physical memory itself, not a copy. */
  get memory() {
    return this.#v86.read_memory(0, this.#cpu.memory_size[0]);
  }

  type(bytes) {
    this.#v86.serial_send_bytes(0, bytes);
  }

  destroy() {
    this.#v86.destroy();
  }
}
