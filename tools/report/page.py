"""One HTML file, which refers to nothing outside itself.  All text passes through escape()."""
import base64
import hashlib
import json
import shlex
from html import escape
from pathlib import Path
from string import Template

from matplotlib.figure import Figure

from . import Results, Row, history, plots
from .history import History

HERE = Path(__file__).parent
OPEN_ROWS = 16  # a longer table starts folded
OUTPUT_LINES = 12  # of each run that failed


def section(heading: str, text: str, *parts: str) -> str:
    return "\n".join([f"<section><h2>{escape(heading)}</h2>", f"<p>{escape(text)}</p>", *parts,
                      "</section>"])


def figure(drawing: Figure, description: str) -> str:
    return f'<figure role="img" aria-label="{escape(description)}">{plots.as_svg(drawing)}</figure>'


def table(results: Results) -> str:
    def line(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    headings, *rows = results.table
    lines = "\n".join([line("th", headings), *(line("td", row) for row in rows)])
    return (f'<details{" open" * (len(rows) <= OPEN_ROWS)}><summary>The numbers</summary>'
            f'<div class="scroll"><table id="results">{lines}</table></div></details>')


def failure(row: Row) -> str:
    last_words = "\n".join((row["errors"] or row["output"]).splitlines()[-OUTPUT_LINES:])
    heading = f"{row['policy']} with {row['frames']} frames failed ({row['result']})."
    return f'<p class="failure">{escape(heading)}</p><pre>{escape(last_words)}</pre>'


def faults_section(results: Results) -> str:
    curves = results.curves()
    origin = "Counted by the kernel, in QEMU." if results.is_measured else "From the simulator."
    floor = " No policy can fault less than opt, which knows the future." * (plots.FLOOR in curves)
    notes = "".join(f"<li>{escape(note)}</li>" for note in results.notes)
    return section("Faults against frames", origin + floor,
                   figure(plots.faults(curves), "Faults for each policy") if curves else "",
                   table(results), f'<ul class="notes">{notes}</ul>',
                   *(failure(row) for row in results.rows if row.get("status")))


def map_section(past: History) -> str:
    text = ("A level band is a set of pages in steady use, a slope is a scan, and a change of "
            "pattern is a new phase. Pages that were never touched are left out.")
    if past.stride > 1:
        text += f" The map is drawn from one reference in every {past.stride:,}."
    return section("Address against time", text,
                   figure(plots.address_map(past), "The pages referenced, against time"))


def time_section(results: Results, past: History) -> str:
    text = (f"With {past.frames:,} frames; the resident set is under {past.timeline[0]['policy']}. "
            f"A working set is the pages of a process's last {past.window:,} references.")
    if results.is_measured:
        text += (" These two plots come from the simulator, which plays the recorded trace with "
                 "each policy's usual parameters, and without the page daemon or read-ahead.")
    return section("Resident set and fault rate", text,
                   figure(plots.resident_sets(past), "Resident and working sets against time"),
                   figure(plots.fault_rates(past, results.curves()), "Fault rate against time"))


def steps_section(past: History) -> str:
    runs: dict[str, list[Row]] = {}
    labels: dict[str, list[str]] = {}  # of the rows of each run's working
    for row in past.steps:
        name = f"{row['policy']} with {row['frames']} frame{'s' * (row['frames'] > 1)}"
        runs.setdefault(name, []).append(
            {key: row[key] for key in ("page", "write", "frame", "fault", "victim")})
        runs[name][-1]["working"] = "\t".join(row["working"].values())  # far shorter than a list
        labels[name] = list(row["working"])
    stepper = Template((HERE / "stepper.html").read_text())
    return section("Step by step", "Predict each step, and then take it. The arrow keys work too.",
                   stepper.substitute(runs=escape(json.dumps(runs, separators=(",", ":"))),
                                      labels=escape(json.dumps(labels)), frames=past.frames))


def sections(results: Results) -> list[str]:
    if results.trace is None or not results.curves():
        return [faults_section(results),
                section("Address against time", "No trace was recorded to its end, so the plots "
                        "against time are missing.")]
    past = history.replay(results, results.trace)
    return [faults_section(results), *([steps_section(past)] if past.steps else []),
            map_section(past), time_section(results, past)]


def write(results: Results, path: Path) -> None:
    script = (HERE / "stepper.js").read_text()
    text = Template((HERE / "page.html").read_text()).substitute(
        title=escape(results.title), command=escape(shlex.join(results.command)),
        sections="\n".join(sections(results)), style=(HERE / "page.css").read_text(), script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode())
    path.write_text(text, encoding="utf-8", errors="replace")
