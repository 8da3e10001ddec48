// The one-click experiments.  Each is a link, and the words that go with it:
//
//     chapter   of docs/book/
//     look      what is about to happen
//     stops     where the machine pauses (see machine/stops.js), what to see there, and the speed
//               from there on
//     end       what to conclude, and what to try next
//     figures   a pattern for the lines of output that give a result, and how to say that result
import {USUAL, isBootOption, valueIn} from "./settings.js";

const BELADY = "1 2 3 4 1 2 5 1 2 3 4 5";
const TEXTBOOK = {pageout: "off", prefetch: "off"};
const CROWDED = {mem: "4M", swap: "8M", frames: 512, policy: "fifo", iops: 1000, slow: 5};
const MAJOR_FAULTS = [/^thrash .* (\d+) major faults/, "$1 major faults"];

export const EXPERIMENTS = [{
  name: "demand-paging", title: "Demand paging", chapter: "03-faults",
  settings: {mem: "4M", prefetch: "off", slow: 200, run: "lazy"},
  look: "A program asks for 1 GiB on a machine of 4 MiB, and gets it. A page takes a frame only " +
        "when it is first touched.",
  stops: [{
    at: "after mmap",
    say: "The program has just mapped 1 GiB of anonymous memory, which is 262,144 pages. None of " +
         "them has a frame, so the number of resident pages has not changed.",
  }, {
    at: "after 4 stores",
    say: "The program has stored four bytes, far apart, so four of those pages have frames. " +
         "Point at one of the four, and then at its neighbour.",
  }],
  end: "Mapping 1 GiB took no frames, and each page that was touched took one.",
  figures: [/^(after mmap|after 4 stores) .* (\d+) resident/, "$1: $2 resident"],
}, {
  name: "copy-on-write", title: "Copy-on-write", chapter: "04-fork",
  settings: {mem: "4M", policy: "clock", slow: 500, run: "cowfork 1M"},
  look: "A parent fills 256 pages and forks. Parent and child share every frame, until the " +
        "child writes. Then each page is copied, one fault at a time.",
  stops: [{
    at: "child reads",
    say: "The fork copied nothing: each two-coloured frame belongs to both parent and child. " +
         "Point at one. Next, the child will write to each page.",
  }, {
    at: "@cow_copies:128",
    say: "The child has written to half of its pages. Each write took a fault, which copied the " +
         "page to a new frame. The other half is still shared.",
  }, {
    at: "child writes again",
    say: "The child has written to every page, so each has been copied to a frame of its own. " +
         "The code, which nobody writes to, is still shared.",
  }],
  end: "Reading a shared page took no fault. The first write to it took one, and the second none.",
  figures: [/^(child [a-z ]+?) +(\d+) minor/, "$1: $2 faults"],
}, {
  name: "mapped-files", title: "Mapped files", chapter: "05-files",
  settings: {mem: "4M", prefetch: "off", slow: 50, run: "mapedit"},
  look: "A program makes a file of 256 pages, and changes each letter in it from a to b. It does " +
        "so twice: through a private mapping, and then through a shared mapping.",
  stops: [{
    at: "@cow_copies:128",
    say: "Halfway through the private mapping. Each page that was written to is now a private " +
         "copy, in a new frame. The file's own frames (cached) have not changed.",
  }, {
    at: "read() finds 'a'", slow: 150,
    say: "The private mapping is gone, and its copies with it. The file still holds the letter " +
         "a. Next, the program will use a shared mapping.",
  }, {
    at: "@faults_minor:128", slow: 50,
    say: "Halfway through the shared mapping. Nothing is copied: the page table points at the " +
         "file's own frames, so they take the program's colour. Point at one.",
  }],
  end: "Stores through the private mapping changed only copies. Stores through the shared " +
       "mapping changed the file.",
}, {
  name: "shared-memory", title: "Shared memory", chapter: "05-files",
  settings: {mem: "4M", slow: 50, run: "shmpair"},
  look: "Two processes map the same frames, and pass a million numbers through them.",
  stops: [{
    at: "The producer writes",
    say: "One process has mapped the same shared memory at two addresses. No page of it has a " +
         "frame yet. Next it will fork, and each process will keep one of the two.",
  }, {
    at: "@context_switches:8", slow: 10,
    say: "Both processes are at work. Point at a page of the shared memory: each process has " +
         "that frame at a different address. Click a process to see its pages.",
  }],
  end: "Both processes have ended, and the shared memory is gone. The kernel copied none of the " +
       "numbers that they passed.",
}, {
  name: "swapping", title: "Swapping", chapter: "06-swap",
  settings: {mem: "4M", swap: "8M", policy: "clock", slow: 50, run: "thrash -s 4M -r 3"},
  look: "A program sweeps through 1,024 pages, again and again. They do not all fit in memory.",
  stops: [{
    at: "@swap_out_pages:128",
    say: "Memory is full, so the kernel has written some old pages to the swap disk. They are " +
         "drawn round. Point at one: its table entry now holds the number of a slot.",
  }, {
    at: "@swap_in_pages:256", slow: 15,
    say: "The program has come round to the pages that it lost. Each is read back from the swap " +
         "disk, and another page must leave to make room for it.",
  }],
  end: "The program used more memory than the machine has, and every page came back unchanged. " +
       "Now set Memory to 8 MiB, and compare.",
  figures: MAJOR_FAULTS,
}, {
  name: "clock", title: "The clock", chapter: "07-replacement",
  settings: {mem: "4M", frames: 48, policy: "clock", ...TEXTBOOK, slow: 200,
             run: "thrash -s 320K -p skew -r 20"},
  look: "A program has 80 pages and fewer frames. Every tenth page is busy. See the hand in the " +
        "Policy picture: it clears each use bit that it passes, and evicts a page without one.",
  stops: [{
    at: "@evictions:150",
    say: "The Policy picture marks the page that will leave next: the first after the hand whose " +
         "use bit is clear. The hand also skips the newest pages. Note the frame's number.",
  }, {
    at: "@evictions:1",
    say: "One page has left, and the hand has moved past its frame. It is the page that was " +
         "marked, unless the program used that page in the meantime.",
  }],
  end: "A busy page gets its use bit back before the hand returns, so it stays in memory. " +
       "Now choose the policy fifo, which ignores that bit, and compare.",
  figures: MAJOR_FAULTS,
}, {
  name: "belady", title: "Belady's anomaly", chapter: "07-replacement",
  settings: {policy: "fifo", run: `refs --frames 3 ${BELADY}; refs --frames 4 ${BELADY}`},
  look: "The same 12 references are made with three frames, and then with four.",
  stops: [{
    at: "faults=",
    say: "The table in the terminal shows what three frames hold after each reference. Will four " +
         "frames take fewer faults? Make a guess, and then resume.",
  }],
  end: "With fifo, four frames take more faults than three. That is Belady's anomaly. " +
       "Now choose the policy lru, and compare.",
  figures: [/^faults=(\d+)/, "three frames: $1 faults", "four frames: $1 faults"],
}, {
  name: "locality", title: "Locality", chapter: "09-thrashing",
  settings: {mem: "4M", frames: 64, policy: "clock", ...TEXTBOOK, slow: 200, run: "matrix"},
  look: "A matrix has 128 rows, and each row is one page. There are only 64 frames. The program " +
        "fills the matrix, sums it by rows, and then sums it by columns.",
  stops: [{
    at: "fill", slow: 500,
    say: "The matrix is filled, and most of it is on the swap disk. Next it is summed by rows: " +
         "the program finishes with one page before it needs the next.",
  }, {
    at: "by rows",
    say: "Summing by rows swept through the pages once, with one fault for each page. Next it is " +
         "summed by columns: each cell is on a different page from the cell before.",
  }, {
    at: "@faults_major:128", slow: 5,
    say: "That was the same sweep and as many faults, but it has summed only one column. There " +
         "are 127 columns to go, so the rest runs faster.",
  }],
  end: "The same sum took a fault for each page by rows, and a fault for each cell by columns. " +
       "Now set Frames to 200, and compare.",
  figures: [/^(by \w+) .* (\d+) major/, "$1: $2 major faults"],
}, {
  name: "thrashing", title: "Thrashing", chapter: "09-thrashing",
  settings: {...CROWDED, pageout: "off", loadctl: "off", run: "crowd 1 3 8"},
  look: "One process runs, then three, and then eight. Each needs 128 frames, and there are 512. " +
        "Watch the use of the CPU and of the disk, under Rates.",
  stops: [{
    at: "3 ",
    say: "Three processes fit in memory. While one waits, another runs, so the CPU is busier " +
         "than with one. Next come eight, which do not fit.",
  }, {
    at: "8 ",
    say: "This is thrashing. The processes take each other's frames, so they all wait for the " +
         "disk. Under Rates, see how the use of the CPU fell as the use of the disk rose.",
  }],
  end: "More processes keep the CPU busier, until their pages no longer fit. Now try the " +
       "experiment Load control.",
  figures: [/^ +(\d+) +\d+ +(\d+)%/, "$1 running: $2% CPU"],
}, {
  name: "load-control", title: "Load control", chapter: "09-thrashing",
  settings: {...CROWDED, run: "thrash -s 512K -n 8 -p random -r 30"},
  look: "Eight processes need twice as many frames as there are. The kernel will suspend some of " +
        "them, so that the rest fit.",
  stops: [{
    at: "@suspensions:4",
    say: "The kernel has suspended some processes: they are struck out, under Virtual pages. " +
         "Their frames go to the others, which can then run without waiting for the disk.",
  }],
  end: "The processes took turns, and all eight have ended. Now set loadctl to off, under More, " +
       "and compare the time.",
  figures: [/^thrash .* (\d+) major faults, (\S+) s/, "$1 major faults in $2 s"],
}];

export function parametersOf({settings, stops}) {
  return new URLSearchParams([...Object.entries(settings), ...stops.map(({at}) => ["pause", at])]);
}

/** An experiment is known by its command, so it keeps its words when a setting is changed. */
export function experimentFor(parameters) {
  return parameters.has("step") ? undefined
    : EXPERIMENTS.find(({settings}) => settings.run === valueIn(parameters, "run"));
}

/** Replaces experiment=NAME with its settings.  Those that the address has itself overrule them. */
export function expand(parameters) {
  const name = valueIn(parameters, "experiment");
  const experiment = EXPERIMENTS.find(each => each.name === name);
  if (!experiment) {
    throw new RangeError(`experiment=${name} is refused: it must be one of ${
      EXPERIMENTS.map(each => each.name).join(", ")}`);
  }
  return new URLSearchParams([
    ...[...parametersOf(experiment)].filter(([setting]) => !parameters.has(setting)),
    ...[...parameters].filter(([setting]) => setting !== "experiment"),
  ]);
}

/** How the machine differs from the experiment's own, such as "policy=lru". */
export function changesTo(experiment, parameters, {options}) {
  const own = parametersOf(experiment), names = new Set([...own.keys(), ...parameters.keys()]);
  const value = (source, name) => valueIn(source, name) ||
    (name === "frames" ? "all" : options.find(option => option.name === name)?.usual ?? "");
  return [...names].filter(name => isBootOption(name) || (name in USUAL && name !== "slow"))
    .filter(name => value(own, name) !== value(parameters, name))
    .map(name => `${name}=${value(parameters, name)}`).sort().join(" ");
}
