// The one-click experiments, after docs/course.md.  Each is only a link, and what to look for.
// STOPS has the lines of output at which the machine pauses, and what to look for then.
const BELADY = "1 2 3 4 1 2 5 1 2 3 4 5";
const TEXTBOOK = {pageout: "off", prefetch: "off"};
const CROWDED = {mem: "4M", swap: "8M", frames: 512, policy: "fifo", iops: 1000, slow: 5};

export const EXPERIMENTS = [{
  title: "Demand paging",
  settings: {mem: "4M", prefetch: "off", slow: 2000, run: "lazy"},
  look: "A program asks for 1 GiB on a machine of 4 MiB, and gets it: a page takes a frame only " +
        "when it is first touched.",
  stops: {
    "after 4 stores": "The program has mapped 1 GiB and stored four bytes, so only four of those " +
                      "pages have frames. Point at one, and then at its neighbour.",
  },
}, {
  title: "Copy-on-write",
  settings: {mem: "4M", policy: "clock", slow: 500, run: "cowfork 1M"},
  look: "A parent fills 256 pages and forks. Parent and child share every frame, until the " +
        "child writes: then each page is copied, one fault at a time.",
  stops: {
    "child reads": "The fork copied nothing: each two-coloured frame belongs to both parent and " +
                   "child. Point at one. Then resume, and watch the child's writes part them.",
    "child writes again": "The child has written every page, so each has been copied into a " +
                          "frame of its own. The code, which nobody writes, is still shared.",
  },
}, {
  title: "Mapped files",
  settings: {mem: "4M", prefetch: "off", slow: 50, run: "mapedit"},
  look: "Stores through a private mapping fill new frames with copies. Stores through a shared " +
        "one take over the file's own cached frames, so the file changes.",
}, {
  title: "Shared memory",
  settings: {mem: "4M", slow: 50, run: "shmpair"},
  look: "Two processes map the same frames. Point at a page of the shared memory: each of them " +
        "has it at a different address.",
}, {
  title: "Swapping",
  settings: {mem: "4M", swap: "8M", policy: "clock", slow: 50, run: "thrash -s 4M -r 3"},
  look: "The program's 1,024 pages do not all fit in memory. As it sweeps through them, old " +
        "ones go out to the swap disk (the discs), and their frames go to those that it needs.",
}, {
  title: "The clock",
  settings: {mem: "4M", frames: 48, policy: "clock", ...TEXTBOOK, slow: 200,
             run: "thrash -s 320K -p skew -r 20"},
  look: "The hand clears each referenced bit that it passes, and evicts the first page without " +
        "one. Every tenth page is busy, gets its bit back in time, and stays in memory.",
}, {
  title: "Belady's anomaly",
  settings: {policy: "fifo", run: `refs --frames 3 ${BELADY}; refs --frames 4 ${BELADY}`},
  look: "Read the two tables in the terminal. FIFO takes 9 faults with three frames, and 10 with " +
        "four: more memory, more faults. Does the policy lru do that?",
}, {
  title: "Locality",
  settings: {mem: "4M", frames: 64, policy: "clock", ...TEXTBOOK, slow: 10, run: "matrix"},
  look: "A matrix of 128 pages is summed in 64 frames. By rows, that takes a fault for each " +
        "page. By columns, it takes a fault for each cell.",
}, {
  title: "Thrashing",
  settings: {...CROWDED, loadctl: "off", run: "crowd 1 3 8"},
  look: "One process runs, then three, then eight. Eight do not fit: they take each other's " +
        "frames, the disk never rests, and the CPU's useful work collapses.",
  stops: {
    "8 ": "This is thrashing. No process has all of its pages, so they all wait for the disk. " +
          "See how the use of the CPU fell as the disk's rose. Then try Load control.",
  },
}, {
  title: "Load control",
  settings: {...CROWDED, run: "thrash -s 512K -n 8 -p random -r 30"},
  look: "Eight processes again, but the kernel suspends some (struck out) and swaps them out, so " +
        "that the rest fit. Under More, set loadctl to off: the same work takes far longer.",
}];

export function parametersOf({settings, stops = {}}) {
  return new URLSearchParams([...Object.entries(settings),
                              ...Object.keys(stops).map(line => ["pause", line])]);
}

/** The experiment with just these settings, at whatever speed. */
export function experimentFor(parameters) {
  const essence = pairs => JSON.stringify([...pairs].filter(([name]) => name !== "slow").sort());
  return EXPERIMENTS.find(each => essence(parametersOf(each)) === essence(parameters));
}
