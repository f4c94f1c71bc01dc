#!/usr/bin/env python3
"""Opens every kind of page in Chromium, at desktop and at phone width.

A page fails on a console error, a network request, sideways scrolling, a table cell off the
screen, a chart without size, markup that did not stay text, or a size of 2 MB. Each chart is
also opened as the SVG file that `tisp report --figures` writes, where no label may be cut off.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

WIDTHS = {"desktop": 1280, "phone": 390, "small": 340}
MAX_BYTES = 2_000_000
MARKUP = "</svg><script>alert(1)</script><img>"
MARKED_FILE = "<img src=x>&amp;.csv"
CHROMIUM_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]

FILES = {
    "none.csv": "id,start,end\n",
    "one.csv": "id,start,end\n1,0,9\n",
    MARKED_FILE: f"id,start,end\n{MARKUP},0,9\n{'w' * 300},2,4\nb,5,7\nb,8,12\n",
    "regions.csv": "start,end,mbps,region\n"
    + "".join(
        f"2025-03-0{day} {hour}:{minute},2025-03-0{day} {hour + 1}:{minute},2.5,{region}\n"
        for day in range(1, 9)
        for region, hours in (("north", (12, 20, 20, 21)), (MARKUP, (15, 16)))
        for hour in hours
        for minute in range(10, 60, 12 - day)
    ),
    "grid.toml": f"""
        selectors = ["greedy", "adaptive", "rog", "threshold:max=1"]
        capacities = [1, 2, 4, 8]
        inputs = [
            {{ workload = "spread:n=300,load=6" }},
            {{ trace = "one.csv", name = "{MARKUP}", capacities = [1] }},
            {{ trace = "none.csv" }},
            {{ trace = "absent.csv", capacities = [1] }},
        ]""",
    "vary.toml": """
        selectors = ["greedy", "classify"]
        inputs = [
            { adversary = "halving", vary = { n = { from = 2, to = 12, step = 2 } } },
            { workload = "spread:n=300", vary = { delta = [4, 16, 64, 256] } },
        ]""",
    "suite.toml": f"""
        [[cases]]
        name = "{MARKED_FILE}"
        workload = "scatter:n=2000"
        selectors = ["greedy", "rog"]""",
}

# The name of each page and its command. {marked} is the file with markup in its name.
COMMANDS = {
    "run": "run --workload vod:n=900,load=30,period=140s,hour=18 --trials 8",
    "run-small": "run --workload scatter:n=16,t=2 -s greedy -s rog",
    "run-none": "run none.csv",
    "run-one": "run one.csv -s greedy",
    "run-unbounded": "run one.csv -s greedy -s threshold:max=1",
    "run-million": "run --workload vod:n=1e6 --capacity 60 -s greedy --no-opt",
    "run-stream": "run --workload timeline:n=2e4 --stream -s greedy --rate 200k",
    "run-marked": "run {marked} -s greedy",
    "plan": "plan --workload vod:n=3000,load=30 --target 99%",
    "plan-regions": "plan regions.csv --demand mbps --resource region --grow 3x --wait 1m"
    " --capacity 80 --server-size 50 --spare 1 --timezone +05:30",
    "plan-none": "plan none.csv --target 99%",
    "plan-unreachable": "plan one.csv --target 99% -s threshold:max=1",
    "plan-marked": "plan {marked} --target 99%",
    "opt": "opt {marked}",
    "opt-none": "opt none.csv",
    "stats": "stats {marked}",
    "stats-regions": "stats regions.csv --demand mbps --resource region",
    "stats-none": "stats none.csv",
    "bounds": "bounds",
    "bounds-search": "bounds -a search:t=2,delta=2,runs=2e4 -s greedy -s av",
    "sweep": "sweep grid.toml",
    "sweep-vary": "sweep vary.toml",
    "bench": "bench suite.toml --rounds 12",
    "compare": "compare bench.json bench.json",
}
EXIT_CODES = {"sweep": 1, "plan-unreachable": 3}
SHOWN_AS_TEXT = {
    MARKUP: ["run-marked", "plan-regions", "stats", "stats-regions", "sweep"],
    MARKED_FILE: ["run-marked", "plan-marked", "opt", "stats", "bench", "compare"],
}

FAULTS = """() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const width = document.documentElement.clientWidth;
    const box = (element) => element.getBoundingClientRect();
    return Object.entries({
        "it has no answer": !/\\w.*\\.$/.test(document.querySelector("h1")?.innerText),
        "it scrolls sideways": document.documentElement.scrollWidth > width,
        "a label is cut off": all("text").some((label) => box(label).left < 0),
        "a cell is off the screen": all("td").some((cell) => box(cell).left >= width),
        "it shows a backtick": document.body.innerText.includes("`"),
        "it has a script or an image": all("script, img").length > 0,
        "it shows NaN": /\\b(NaN|inf)\\b/.test(document.body.innerHTML),
        "a chart has no size": all("figure > svg").some(
            (chart) => box(chart).width < 100 || box(chart).height < 10),
    }).filter(([, found]) => found).map(([fault]) => fault);
}"""

CUT_OFF = """() => {
    const sheet = document.documentElement.getBoundingClientRect();
    const isOutside = (box) => box.left < 0 || box.right > sheet.right || box.bottom > sheet.bottom;
    return [...document.querySelectorAll("text")]
        .filter((label) => isOutside(label.getBoundingClientRect()))
        .map((label) => label.textContent);
}"""


def make_page(tisp: Path, folder: Path, name: str) -> Path:
    words = [word.format(marked=MARKED_FILE) for word in COMMANDS[name].split()]
    path = folder / f"{name}.html"
    done = subprocess.run(
        [tisp, *words, "--html", path.name, "--json", f"{name}.json"],
        cwd=folder,
        capture_output=True,
        check=False,
    )
    if done.returncode != EXIT_CODES.get(name, 0):
        sys.exit(f"{name}: exit code {done.returncode}: {done.stderr.decode()}")
    report = ["report", f"{name}.json", "--figures", f"{name}-figures"]
    subprocess.run([tisp, *report], cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return path


def faults_of_charts(browser: Browser, folder: Path, shots: Path | None) -> list[str]:
    faults: list[str] = []
    with browser.new_page(offline=True) as page:
        for path in sorted(folder.glob("*-figures/*.svg")):
            label = f"{path.parent.name}-{path.stem}"
            page.goto(path.as_uri())
            faults += [f"{label}: {text!r} is cut off" for text in page.evaluate(CUT_OFF)]
            if shots is not None:
                page.locator(":root").screenshot(path=shots / f"{label}.png")
    return faults


def faults_of(browser: Browser, path: Path, width: int, shot: Path | None) -> list[str]:
    faults: list[str] = []
    requests: list[str] = []
    with browser.new_page(viewport={"width": width, "height": 800}, offline=True) as page:
        page.on("console", lambda message: faults.append(f"console: {message.text}"))
        page.on("pageerror", lambda error: faults.append(f"error: {error}"))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        faults += page.evaluate(FAULTS)
        text = page.inner_text("body")
        if shot is not None:
            page.screenshot(path=shot, full_page=True)
    faults += [f"it requests {url}" for url in requests if url != path.as_uri()]
    for markup, names in SHOWN_AS_TEXT.items():
        if path.stem in names and markup not in text:
            faults.append(f"it does not show {markup} as text")
    if path.stat().st_size >= MAX_BYTES:
        faults.append(f"it has {path.stat().st_size} bytes")
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tisp", type=Path, help="the program")
    parser.add_argument("--screenshots", type=Path, help="a folder to save them in")
    options = parser.parse_args()
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if chromium is None:
        sys.exit("cannot find chromium; put it on PATH, or name it in CHROMIUM")

    faults: list[str] = []
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        for file, contents in FILES.items():
            (folder / file).write_text(contents, encoding="utf-8")
        paths = [make_page(options.tisp.resolve(), folder, page) for page in COMMANDS]
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        for path in paths:
            for screen, width in WIDTHS.items():
                label = f"{path.stem}-{screen}"
                shot = options.screenshots and options.screenshots / f"{label}.png"
                found = faults_of(browser, path, width, shot)
                faults += [f"{label}: {fault}" for fault in found]
        faults += faults_of_charts(browser, folder, options.screenshots)
    if faults:
        sys.exit("\n".join(faults))
    print(f"{len(paths)} pages render at {len(WIDTHS)} widths")


if __name__ == "__main__":
    main()
