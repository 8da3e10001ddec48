"""Problems that follow a string through a TLB, or through a window."""
from launcher.simulator import ask

from .problem import Dice, Problem, attempts, listed, spaced


def tlb(dice: Dice) -> Problem:
    entries, ways = dice.pick([(4, 1), (4, 2), (4, 2), (6, 2), (8, 2), (4, 4)])
    sets = entries // ways
    for _ in attempts():
        references = dice.string(dice.deal(range(24), entries + 4), 14)
        arguments = ["--tlb", str(entries), "--ways", str(ways), "--steps",
                     "--refs", spaced(references)]
        steps = ask(*arguments)
        hits = [step["step"] for step in steps if step["hit"]]
        victims = [int(step["victim"]) for step in steps if step["victim"]]
        if len(hits) >= 3 and len(victims) >= 3:
            break
    placing = f"A page may use only the set whose number is the page's modulo {sets}."
    shape = (f"It is direct-mapped: each of its {sets} sets has one entry. {placing}" if ways == 1
             else "It is fully associative, and replaces the entry that was used least recently."
             if sets == 1 else f"They form {sets} sets of {ways}. {placing} A full set replaces "
             "its entry that was used least recently.")
    misses = len(references) - len(hits)
    return Problem(
        facts={"entries": entries, "ways": ways, "references": references},
        question=[f"A TLB has {entries} entries, all empty. {shape} One process refers to these "
                  "pages:", f"    {spaced(references)}",
                  "Counting from 1, which references hit? How many miss? Which pages lose their "
                  "entries, in order?"],
        answer={"hits": hits, "misses": misses, "victims": victims},
        solution=[f"References {listed(hits)} hit, and the other {misses} miss. The victims are "
                  f"{listed(victims)}."],
        command=arguments)


def working_set(dice: Dice) -> Problem:
    window = dice.between(4, 6)
    for _ in attempts():
        references = dice.string(dice.deal(range(10), 6), 16)
        times = [dice.between(6, 8), dice.between(10, 12), dice.between(14, 16)]
        arguments = ["--working-set", str(window), "--steps", "--refs", spaced(references)]
        steps = ask(*arguments)
        sets = [[int(page) for page in steps[time - 1]["pages"].split()] for time in times]
        faults = sum(step["fault"] for step in steps)
        # Some page leaves and comes back, and the sets asked for are not all of a size.
        if faults > len(set(references)) and len({len(pages) for pages in sets}) > 1:
            break
    return Problem(
        facts={"window": window, "references": references, "times": times},
        question=[f"A process's working set is the pages of its last {window} references, the "
                  "one just made included. Memory starts empty, and after each reference it holds "
                  "exactly the working set. The references are:",
                  f"    {spaced(references)}",
                  f"Counting from 1, what is the working set after references {listed(times)}? "
                  "How many of all the references fault?"],
        answer={"sets": sets, "faults": faults},
        solution=[spaced(f"After reference {time} it is {{{', '.join(map(str, pages))}}}."
                         for time, pages in zip(times, sets)) + f" There are {faults} faults."],
        command=arguments)
