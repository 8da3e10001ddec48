// Tells of what is pointed at: the MMU's walk from an address to a frame, and what that means.
import {byId, count, element, hex, update} from "../dom.js";
import {PAGE_SIZE} from "../kernel/kernel.js";
import {ACCESSED, DIRTY, ENTRIES, PRESENT, WRITABLE, walk} from "../kernel/spaces.js";

const SHARERS_NAMED = 3;
const INVITATION = {
  heading: "", steps: [],
  story: "Point at any square, to follow it from a virtual address through the page table to its " +
         "frame or its slot. Click to keep it. From the keyboard, Tab to a picture and use the " +
         "arrow keys.",
};

function bitsOf(entry) {
  if (!(entry & PRESENT))
    return entry ? "not present" : "empty";
  return ["present", entry & WRITABLE ? "writable" : "read-only", entry & ACCESSED && "accessed",
          entry & DIRTY && "dirty"].filter(Boolean).join(", ");
}

function destination({kind, entry, frame, slot, region, index}) {
  if (entry & PRESENT)
    return [`Frame ${frame}`, hex(frame * PAGE_SIZE), "its physical address"];
  return ["Page fault", "", kind === "swapped" ? `it is in swap slot ${slot}`
    : kind === "resident" ? `it is in frame ${frame}`
    : kind === "untouched" ? "it has no frame yet"
    : `it is page ${index} of ${region.file ?? "the shared memory"}`];
}

/** Each step has a title, a number and a remark. */
function stepsTo(snapshot, process, page) {
  const {directoryIndex, directoryEntry, tableIndex, entry, isLarge} =
    walk(snapshot.kernel, process.directory, page.address);
  const hasTable = directoryEntry && !isLarge;
  return [
    [`Directory entry ${directoryIndex}`, hex(directoryEntry),
     hasTable ? `table in frame ${directoryEntry >>> 12}`
       : isLarge ? `a 4 MiB page: ${bitsOf(entry)}` : "empty: there is no table"],
    ...hasTable ? [[`Table entry ${tableIndex}`, hex(entry), bitsOf(entry)]] : [],
    destination(page),
  ];
}

function sharing({page, process, sharers}) {
  const others = sharers.filter(({pid, address}) =>
    pid !== process.pid || address !== page.address);
  const names = others.slice(0, SHARERS_NAMED).map(({pid, address}) =>
    `process ${pid}${address === page.address ? "" : ` (at ${hex(address)})`}`);
  if (others.length > SHARERS_NAMED)
    names.push(`${others.length - SHARERS_NAMED} more`);
  return others.length ? `Shared with ${new Intl.ListFormat("en").format(names)}.` : "";
}

function residentStory(snapshot, {page, slot, sharers}) {
  const {entry, region} = page, frame = snapshot.frames[page.frame] ?? {};
  const isPrivate = region.isWritable && !region.isShared;
  const mustCopy = sharers.length > 1 || (region.file !== null && frame.object === region.object);
  return [
    isPrivate && mustCopy && !frame.isLarge && !(entry & WRITABLE) &&
      "Copy-on-write: the entry is read-only, so a write will fault, and get its own copy.",
    !(entry & PRESENT) && "The page is in memory, but no valid entry leads to it just now.",
    frame.isLarge ? "One entry serves all 1,024 frames, with no table. They are never evicted."
      : frame.isLocked ? "It is locked in memory."
      : frame.isDirty ? "It is dirty, so evicting it will take a disk write."
      : `It is clean${slot ? `, and slot ${slot} has a copy` : ""}, so evicting it takes no write.`,
  ];
}

function absentStory({kind, frame, slot, region}) {
  if (frame !== null)
    return [`Frame ${frame} has its contents, so a fault will only map that: a minor fault.`];
  if (kind === "untouched")
    return ["It was never used. The first use will fault, and get a frame of zeros."];
  return [`The next use will wait while it is read from ${
    slot ? `slot ${slot}` : region.file}: a major fault.`];
}

function tellOfPage(snapshot, focus) {
  const {page, process} = focus;
  const story = page.region.isForbidden ? ["Any use of it is a segmentation fault."]
    : page.kind === "resident" ? residentStory(snapshot, focus) : absentStory(page);
  return {
    heading: `${hex(page.address)} in process ${process.pid}: ${page.region.name}`,
    steps: stepsTo(snapshot, process, page),
    story: [sharing(focus), ...story].filter(Boolean).join(" "),
  };
}

function tellOfFrame(snapshot, {frame: number, slot}) {
  const {kernel} = snapshot, frame = snapshot.frames[number];
  const directoryOf = snapshot.processes.find(each => kernel.frameAt(each.directory) === number);
  const contents = frame.isLarge ? "part of a 4 MiB page"
    : slot ? `the page of slot ${slot}`
    : !frame.object ? "a page"
    : `page ${frame.index} of ${kernel.text(kernel.struct("object", frame.object).label)}`;
  const story = {
    free: "It is free.",
    kernel: directoryOf ? `It is the page directory of process ${directoryOf.pid}.`
      : "It is the kernel's own, or the firmware's, and is never evicted.",
    table: `It is a page table of process ${frame.pid}, with ${count(ENTRIES)} entries for the ` +
           `4 MiB from ${hex(frame.base)}.`,
    evicted: `It holds ${contents}, which was evicted. Until the frame is reused, a fault can ` +
             "take the page back without reading the disk.",
  }[frame.kind] ?? `It holds ${contents}, which no process maps. A fault would find it here.`;
  return {heading: `frame ${number}, at ${hex(number * PAGE_SIZE)}`, steps: [],
          story: frame.transfer ? `${story} It is being ${frame.transfer} now.` : story};
}

function tell(snapshot, focus) {
  if (!focus)
    return INVITATION;
  if (focus.page)
    return tellOfPage(snapshot, focus);
  if (snapshot.frames[focus.frame])
    return tellOfFrame(snapshot, focus);
  return {heading: `swap slot ${focus.slot}`, steps: [], story: snapshot.slots.has(focus.slot)
    ? "It holds a page of shared memory that no process has attached." : "It is free."};
}

export function showWalk(snapshot, focus) {
  const {heading, steps, story} = tell(snapshot, focus);
  byId("walk-note").textContent = heading;
  update(byId("walk"), JSON.stringify([steps, story]), () => [
    element("ol", {}, ...steps.map(([title, number, remark]) => element("li", {},
      element("b", {}, title), element("code", {}, number), element("small", {}, remark)))),
    element("p", {}, story),
  ]);
}
