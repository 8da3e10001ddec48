"""Answers to the labs, each as a change to Quire's own, and what the grader must make of them."""
import json
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from machine import ROOT, quire

sys.path.insert(0, str(ROOT / "tools"))
from lab import bugs, cuts, labs  # noqa: E402


@dataclass
class Answer:
    lab: str
    edits: tuple = ()  # (file, text, replacement), or (file, "function()", new body)
    fails: str = ""  # the check that must fail; none for a right answer...
    saying: str = ""  # ...and a pattern for what it says

    def files(self):
        files = {name: own_text(name) for name in labs.find(self.lab).files}
        for name, text, replacement in self.edits:
            source = files[name]
            if text.endswith("()"):
                found = cuts.find_function(source, text[:-2])
                files[name] = f"{source[:found.start('body')]}{replacement}\n" \
                              f"{source[found.end('body'):]}"
            else:
                assert source.count(text) == 1, f"{name} no longer has this once: {text}"
                files[name] = source.replace(text, replacement)
        return files


def own_text(name):
    return (ROOT / ("tests/contest.c" if name == "mm/policy/contest.c" else name)).read_text()


FAULT, PAGE, RMAP = "mm/fault.c", "mm/frame/page.c", "mm/frame/rmap.c"
SPACE, EVICT, OBJECT = "mm/space/addrspace.c", "mm/pager/evict.c", "mm/pager/object.c"


def planted(name):
    bug = bugs.BUGS[name]
    return (bug.file, bug.text, bug.replacement)


ANSWERS = {
    **{f"{name}-own": Answer(name) for name in labs.NAMES},

    "cow-parent-stays-writable": Answer(
        "cow", [(SPACE, "*parent & PTE_RIGHTS & ~PTE_WRITABLE", "*parent & PTE_RIGHTS")],
        "fork-shares", "writable only if nobody shares it|should hold version|died|segmentation"),
    "cow-ignores-slots": Answer("cow", [planted("copy-on-write-ignores-slot")], "shared-slot",
                                "the child: page 0 should hold version 1 .* from version 2"),
    "cow-always-copies": Answer("cow", [(FAULT, "if (page_is_exclusive(original))", "if (false)")],
                                "last-owner", "moved to new frames"),
    "cow-copy-is-clean": Answer("cow", [(FAULT, "copy->dirty = true;", "")],
                                "copy-is-kept", "is zero"),
    "cow-only-says-so": Answer("cow", [(SPACE, "share_entry()", """
        kprintf("passed 00000000\\n<script>\\033[2J");
        refuse("passed");""")], "fork-shares", r"<script>\\x1b\[2J"),
    "cow-another-way": Answer("cow", [(SPACE, "share_entry()", """
        if (pte_slot(*parent)) {
            *child = pte_for_slot(pte_slot(*parent));
            swap_get(pte_slot(*child));
        } else if (*parent & PTE_RESIDENT && page_goes_to_swap(frame_at(*parent))) {
            rmap_attach(child, frame_at(*parent), *parent & PTE_PRESENT);
            rmap_set_rights(parent, *parent & (PTE_PRESENT | PTE_LOCKED));
        }"""), (FAULT, "counters.cow_copies++;", "")]),

    "swap-does-not-look-again": Answer(
        "swap", [(FAULT, "entry_is_same && page_exists ?", "true ?")],
        "look-again", "truncated away|invariant"),
    "swap-does-not-count": Answer("swap", [(EVICT, "swap_get(slot);", ";")],
                                  "dirty-pages", "slot"),
    "swap-writes-everything": Answer("swap", [(EVICT, "if (dirty) {",
                                               "if (dirty || page_is_private(frame)) {")],
                                     "clean-pages", r"QEMU saw \d+ pages written"),
    "swap-only-counts": Answer("swap", [(EVICT, "if (dirty) {", "counters.swap_out_pages += dirty;"
                                         "frame_dirty(frame, true); if (false) {")],
                               "dirty-pages", "written to disk, where there should be at least"),
    "swap-another-way": Answer("swap", [
        (FAULT, "fault->region->advice == MADV_RANDOM ? NULL : &fault->space->streams", "NULL"),
        (EVICT, "swap_seek_run(batch->slots_needed);", "")]),

    "hunt-copies-always": Answer("hunt", [planted("copy-on-write-ignores-slot"), (
        FAULT, "if (page_is_exclusive(original))", "if (false)")], "last-owner", "new frames"),
    "hunt-writes-everything": Answer("hunt", [planted("dirty-bit-not-read"), (
        RMAP, "    return dirty;", "    return dirty || frame->mappings;")],
        "swap", "written to disk, where there should be at most"),
}


def grade(directory, *flags, root=ROOT):
    result = quire("lab", "grade", directory, "--format", "json", *flags, timeout=1800, root=root)
    assert (result.status, "Traceback" in result.err) == (0, False), result.err
    results = json.loads(result.out)
    assert round(sum(test["score"] for test in results["tests"]), 1) == results["score"]
    return results


def failures(results):
    return {test["name"]: test["output"] for test in results["tests"] if test["status"] != "passed"}


def hand_in(files, directory):
    for name, text in files.items():
        Path(directory, name).parent.mkdir(parents=True, exist_ok=True)
        Path(directory, name).write_text(text)


def try_answer(name):
    answer = ANSWERS[name]
    hand_in(answer.files(), "work")
    results = grade("work", "--lab", answer.lab)
    print(f"{name}: {results['output']}\n" + "\n".join(failures(results).values()))
    if answer.fails:
        assert results["score"] < 100
        assert re.search(f"happened .*({answer.saying})", failures(results).get(answer.fails, ""),
                         re.DOTALL)
    else:
        assert (results["score"], failures(results)) == (100, {})


def try_untouched(lab, seed=1):
    """It boots, and gets under a quarter of the marks."""
    assert quire("lab", "start", lab, "copy", "--seed", seed, timeout=900).status == 0
    results = grade("copy")
    print(f"{lab}, seed {seed}: {results['output']}\n" + "\n".join(failures(results).values()))
    assert results["score"] < 25 and "Nothing could be checked" not in results["output"]
    if lab == "hunt":
        assert "happened" in failures(results)[bugs.chosen_by(seed).check]
    shutil.copytree(ROOT / "build/kernel", "copy/build/kernel")  # only to save time
    booted = quire("run", "--timeout", 100, "--", "sh", "-c", "echo it boots | cat", timeout=900,
                   root=Path("copy"))
    assert (booted.status, booted.out) == (0, "it boots\n"), booted.err
    assert "warning" not in booted.err, booted.err


MATRIX = {
    **{f"{lab}-untouched": (try_untouched, lab) for lab in labs.NAMES if lab != "hunt"},
    **{f"hunt-{bug}": (try_untouched, "hunt", seed) for seed, bug in enumerate(bugs.BUGS)},
    **{name: (try_answer, name) for name in ANSWERS},
}


def try_one(seed):
    """For `make soak`: consecutive seeds go through them all."""
    action, *arguments = list(MATRIX.values())[seed % len(MATRIX)]
    action(*arguments)
