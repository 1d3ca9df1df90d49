"""CPU time and peak memory of the command line, beside its floors.

python -m tests.benchmarks.whole_runs [start_up] [report] [large] [refusals]
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from tests.benchmarks.large_scenarios import SHAPES, series

ROOT = Path(__file__).parents[2]
RUN = ["-m", "relplan", "run"]
IMPORTS = "import numpy, pydantic, yaml"
PRINT = (
    "import sys, weasyprint; weasyprint.HTML(sys.argv[1]).write_pdf(pdf_variant='pdf/a-3u', pdf_tags=True)"
)
PARSE = "import sys, yaml; yaml.load(open(sys.argv[1]), yaml.CSafeLoader)"
MEMORY_CAP = 1 << 30
UNIT = "{mtbf: 100000 h, mttr: 4 h}"


def one_block(settings, analyses="evaluate: {}"):
    return f"relplan: 1\nblocks: {{a: {{component: {UNIT}, {settings}}}}}\nanalyses: {{{analyses}}}"


def grid(side):
    pairs = [
        ((x, y), (x + dx, y + dy)) for x in range(side) for y in range(side) for dx, dy in ((0, 1), (1, 0))
    ]
    links = ", ".join(f"{{between: [n{a}_{b}, n{c}_{d}]}}" for (a, b), (c, d) in pairs if max(c, d) < side)
    ends = f"[n0_0, n{side - 1}_{side - 1}]"
    network = f"{{terminals: {ends}, link: {{component: {UNIT}}}, links: [{links}]}}"
    return f"relplan: 1\nsystem: {{network: {network}}}"


def past_the_limits():
    aliases = [f"k{level}: &k{level} [{', '.join([f'*k{level - 1}'] * 9)}]" for level in range(1, 30)]
    variants = ", ".join(f"{{time_reserve: {hours} h}}" for hours in range(1, 1001))
    choices = f"options: {{spares: {{max: 9}}, crews: {list(range(1, 1001))}, variants: [{variants}]}}"
    target = "optimize: {minimize: cost, subject_to: {availability: {min: 0.9}}}"
    return {
        "File size": "#" * 11_000_000,
        "Nesting": "relplan: 1\nsystem: " + "{series: [" * 5000,
        "Alias expansion": "\n".join(["relplan: 1", "k0: &k0 x", *aliases]),
        "Include cycle": "relplan: 1\ninclude: case.yaml",
        "Blocks": series(60_000, 0)["case.yaml"],
        "Units": one_block("spares: 1000000000"),
        "Chain states": one_block("needed: 50000, spares: 50000, crews: 1, replacement_time: 1 h"),
        "Candidates": one_block(choices, target),
        "Simulated events": one_block("needed: 1000", "simulate: {runs: 1000000, horizon: 1000 years}"),
    }


def cost_of(command, expected_status=0, capped=False):
    """CPU seconds, and peak megabytes."""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))

    process = subprocess.Popen(
        [sys.executable, *map(str, command)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=cap if capped else None,
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) == expected_status, (command, status)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


def wall_time(arguments):
    """The median of three runs with the least and the most, and the peak memory."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        _, memory = cost_of([*RUN, *arguments])
        times.append(time.perf_counter() - start)
    return f"{median(times):.2f} s ({min(times):.2f}–{max(times):.2f}) | {memory} MB"


def medians(commands, repeats):
    """The commands take turns, so that a change in the machine's speed strikes all alike."""
    rounds = [[cost_of(command)[0] for command in commands] for _ in range(repeats)]
    return [median(times) for times in zip(*rounds, strict=True)]


def start_up(_):
    floors = (["-c", code] for code in (IMPORTS, f"{IMPORTS}\nclass Model(pydantic.BaseModel): x: int"))
    own, bare, in_use = medians([[*RUN, ROOT / "scenarios/starter.yaml", "--json"], *floors], 15)
    for name, floor in (("The imports alone", bare), ("The imports and one pydantic model", in_use)):
        print(f"| starter.yaml to JSON | {own:.2f} s | {name} | {floor:.2f} s | {own / floor:.2f} |")


def report(folder):
    flagship, page = [*RUN, ROOT / "scenarios/metro-ring.yaml"], folder / "metro-ring/report.html"
    cost_of([*flagship, "--format", "html", "--out", folder])
    commands = [*flagship, "--format", "pdf", "--out", folder / "pdf"], [*flagship, "--json"]
    whole, analyses, floor = medians([*commands, ["-c", PRINT, page]], 3)
    for name, own in (("from its results", whole - analyses), ("with its analyses", whole)):
        print(f"| Flagship to PDF, {name} | {own:.1f} s | WeasyPrint | {floor:.1f} s | {own / floor:.2f} |")
    print(f"\nIts HTML has {page.stat().st_size / 1000:.0f} KB.")


def large(folder):
    for name, shape in SHAPES.items():
        for file, text in shape(20_000).items():
            (folder / file).write_text(text)
        commands = [*RUN, folder / "case.yaml", "--json"], ["-c", PARSE, folder / "case.yaml"]
        own, floor = zip(*([cost_of(it) for it in commands] for _ in range(3)), strict=True)
        ours, theirs = (f"{min(it)[0]:.1f}–{max(it)[0]:.1f} s" for it in (own, floor))
        print(f"| {name} | {ours} | {own[0][1]} MB | {theirs} |", flush=True)


def refusals(folder):
    for name, text in past_the_limits().items():
        (folder / "case.yaml").write_text(text)
        seconds, memory = cost_of([*RUN, folder / "case.yaml", "--json"], expected_status=2, capped=True)
        print(f"| {name} | {seconds:.1f} s | {memory} MB |", flush=True)


if __name__ == "__main__":
    os.environ["PYDANTIC_DISABLE_PLUGINS"] = "1"  # For the floors too.
    for part in (start_up, report, large, refusals):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as name:
                part(Path(name))
            print(flush=True)
