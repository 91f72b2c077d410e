"""Opens the pages that carseq writes in a real headless Chromium, and checks what a person gets.

    python3 scripts/check_page.py [--binary PATH] [--keep FOLDER]

It needs `chromium` on the path, or CHROMIUM naming one, and only Python's own library: it speaks
the DevTools protocol over a pipe. --keep saves each page with a screenshot and its print.
"""

import argparse
import base64
import csv
import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

Json: TypeAlias = Any

ROOT = Path(__file__).resolve().parent.parent
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe"
)
# Each tries to leave the place that it is put in, and marks the window if it runs.
HOSTILE = (
    "<script>window.hacked=1</script>",
    '"><img src=x onerror=window.hacked=1>',
    "</title></svg><iframe src=about:blank></iframe>",
    "' onmouseover='window.hacked=1",
    "</style><style>body{display:none}</style>",
    "&lt;b&gt; ]]> <!-- \u202e" + "W" * 300,
)
# All that a page is made of.
ELEMENTS = (
    "html head meta title style body h1 h2 h3 p div section span b table thead tbody tr th td "
    "svg defs pattern path rect line circle text"
)
# The printable width of a landscape A4 sheet, in pixels.
PAPER = 1030


class Browser:
    """One tab, and every event that it has sent since its page was opened."""

    def __init__(self, commands: int, answers: int) -> None:
        self.commands, self.answers = os.fdopen(commands, "wb"), os.fdopen(answers, "rb", 0)
        self.unread, self.number = b"", 0
        self.events: list[Json] = []
        self.session: dict[str, str] = {}
        tab = self.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = self.call("Target.attachToTarget", targetId=tab, flatten=True)
        for domain in ("Page", "Network", "Log", "Runtime"):
            self.call(f"{domain}.enable")

    def receive(self) -> Json:
        while b"\0" not in self.unread:
            more = self.answers.read(1 << 20)
            if not more:
                sys.exit("Chromium has ended")
            self.unread += more
        text, self.unread = self.unread.split(b"\0", 1)
        message: Json = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method: str, **params: object) -> Json:
        self.number += 1
        request = {"id": self.number, "method": method, "params": params, **self.session}
        self.commands.write(json.dumps(request).encode() + b"\0")
        self.commands.flush()
        while (message := self.receive()).get("id") != self.number:
            pass
        expect("error" not in message, f"{method}: {message.get('error')}")
        return message["result"]

    def sent(self, method: str) -> list[Json]:
        return [event["params"] for event in self.events if event["method"] == method]

    def open(self, page: Path) -> None:
        self.events.clear()
        self.call("Page.navigate", url=page.as_uri())
        while not self.sent("Page.loadEventFired"):
            self.receive()

    def show_on(self, medium: str, width: int) -> None:
        self.call("Emulation.setEmulatedMedia", media=medium)
        size = {"width": width, "height": 1000, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)

    def value(self, expression: str) -> Json:
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        expect("exceptionDetails" not in answer, f"{expression}: {answer}")
        return answer["result"].get("value")

    def each(self, selector: str, expression: str) -> Json:
        """`expression` for each element `it` that `selector` finds."""
        return self.value(f"[...document.querySelectorAll({selector!r})].map(it => {expression})")

    def under_pointer(self, car: int) -> str:
        """Moves the pointer to a car of the strip, and gives the tip of what it is then over."""
        x, y = self.value(
            f"{{ const car = document.querySelectorAll('.car')[{car}];"
            "car.scrollIntoView({block: 'center'}); const box = car.getBoundingClientRect();"
            "[box.x + box.width / 2, box.y + box.height / 2] }"
        )
        self.call("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)
        return "".join(self.each("rect:hover > title", "it.textContent"))


@contextmanager
def chromium(folder: Path) -> Iterator[Browser]:
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if program is None:
        sys.exit("chromium is missing: install it, or set CHROMIUM")
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    (its_input, commands), (answers, its_output) = os.pipe(), os.pipe()
    # Chromium reads on descriptor 3 and writes on 4.
    process = subprocess.Popen(
        ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", program, *FLAGS.split()]
        + [*as_root, f"--user-data-dir={folder / 'profile'}"],
        stdin=its_input,
        stdout=its_output,
        stderr=subprocess.DEVNULL,
    )
    os.close(its_input)
    os.close(its_output)
    try:
        yield Browser(commands, answers)
    finally:
        process.terminate()
        process.wait()


def expect(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"check_page: {what}")


def start_of(ident: str) -> str:
    """A page cuts long text short, and drops the signs that turn its direction."""
    return ident.replace("\u202e", "")[:50]


class Trial:
    def __init__(self, binary: Path, folder: Path, browser: Browser, keep: Path | None) -> None:
        self.binary, self.folder, self.browser, self.keep = binary, folder, browser, keep

    def table(self, name: str, rows: Sequence[Sequence[object]]) -> str:
        with (self.folder / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        return name

    def page(self, name: str, *words: str) -> Json:
        """Runs carseq, opens its page, checks what holds for every page, and gives the JSON."""
        page, browser = self.folder / f"{name}.html", self.browser
        limit = ["--work-limit", "2000000", "--threads", "1"] if words[0] == "solve" else []
        command = [str(self.binary), *words, *limit, "--json", "--report", str(page)]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, check=False)
        expect(done.returncode in (0, 1, 5), f"{name}: {done.stderr.decode()}")

        browser.show_on("screen", 1280)
        browser.open(page)
        asked = [sent["request"]["url"] for sent in browser.sent("Network.requestWillBeSent")]
        expect(asked == [page.as_uri()], f"{name} asks for {asked}")
        expect(not browser.sent("Log.entryAdded"), f"{name}: {browser.sent('Log.entryAdded')}")
        strange = set(browser.each("*", "it.localName")) - set(ELEMENTS.split())
        expect(not strange and len(browser.each("style", "0")) == 1, f"{name} has {strange}")
        names = browser.each(
            "*", "it.getAttributeNames().filter(name => /^on|href|src/.test(name))"
        )
        expect(not any(names), f"{name} has a handler or a link")
        expect(page.stat().st_size < 8_000_000, f"{name} has {page.stat().st_size} bytes")
        if self.keep:
            shutil.copy(page, self.keep)
            shot = browser.call("Page.captureScreenshot")["data"]
            (self.keep / f"{name}.png").write_bytes(base64.b64decode(shot))
        for medium, width in (("screen", 400), ("print", PAPER), ("screen", 1280)):
            browser.show_on(medium, width)
            wide = browser.value("document.documentElement.scrollWidth")
            expect(wide <= width, f"{name} is {wide} pixels wide on a {medium} of {width}")
            if medium == "print":
                cut = browser.each(".scroll", "it.scrollWidth > it.clientWidth + 1")
                expect(not any(cut), f"{name} is cut off in print")
        print(f"{name}: {page.stat().st_size // 1000} kB")
        return json.loads(done.stdout)

    def sheets(self, name: str) -> int:
        """Prints the open page, and counts the sheets."""
        document = base64.b64decode(
            self.browser.call("Page.printToPDF", preferCSSPageSize=True)["data"]
        )
        if self.keep:
            (self.keep / f"{name}.pdf").write_bytes(document)
        return len(re.findall(rb"/Type /Page\b", document))

    def expect_cars(self, name: str, idents: list[str], cars: Sequence[int]) -> None:
        for car in cars:
            tip = self.browser.under_pointer(car)
            position, _, facts = tip.partition(": ")
            expect(
                facts.startswith(start_of(idents[int(position) - 1])), f"{name}: the tip is {tip!r}"
            )
        expect(self.browser.value("window.hacked") is None, f"{name} ran a user's text")


def example(trial: Trial) -> None:
    """The words come first, then the breaches, the legend and the line; none by colour alone."""
    book, browser = str(ROOT / "instances" / "orders.csv"), trial.browser
    result = trial.page("example", "solve", book, "--batch-limit", "4")
    expect(browser.each(".answer", "it.textContent")[0].startswith("1 high-priority"), "the lead")
    tops = dict(browser.each("h2", "[it.textContent, it.getBoundingClientRect().top]"))
    expect(tops["Breaches"] < tops["Legend"] < tops["The line"], f"the sections are {tops}")
    rows = browser.each(".breaches tbody tr", "it.cells[1].textContent")
    expect(rows and sorted(rows) == sorted(it["rule"] for it in result["breaches"]), "the table")
    fills = browser.each(".line rect.soft", "getComputedStyle(it).fill")
    expect(
        len(fills) == len(rows) and all("url(" in it for it in fills), "breaches are not hatched"
    )
    keys = browser.each(".line .paint", "it.textContent")
    expect(len(keys) == result["criteria"]["paint"] + 1, f"the batches have the keys {keys}")
    trial.expect_cars("example", result["idents"], range(18))
    expect(trial.sheets("example") <= 2, "the example prints on more than two sheets")


def large_days(trial: Trial) -> None:
    chance = random.Random(1)
    ratios = [f"Option {n} 1/{3 + n % 5}{' low' if n > 7 else ''}" for n in range(20)]
    kinds = [[int(chance.random() < 0.9 / (3 + n % 5)) for n in range(20)] for _ in range(150)]
    for cars in (1300, 50_000):
        rows = [[f"{n:08}", f"P{chance.randrange(14)}", *chance.choice(kinds)] for n in range(cars)]
        name = f"day-{cars}"
        book = trial.table(f"{name}.csv", [["id", "colour", *ratios], *rows])
        result = trial.page(name, "solve", book)
        drawn = len(trial.browser.each(".car", "0"))
        expect(drawn == min(cars, 5000), f"{name} draws {drawn} cars")
        trial.expect_cars(name, result["idents"], (0, 777, drawn - 1))
        if cars == 1300:
            expect(trial.sheets(name) <= 25, f"{name} prints on too many sheets")


def hostile_text(trial: Trial) -> None:
    """In the file's name, headers, ids, colours, rules' names, selectors, faults and notes."""
    header = ["id", "colour", *(f"{text} 1/4" for text in HOSTILE), "model", HOSTILE[1] + "!"]
    rows = [
        [f"{HOSTILE[n % 6]}{n}", HOSTILE[n % 5 + 1], *["x" * (n % 2)] * 6, "<i>&", HOSTILE[n % 6]]
        for n in range(12)
    ]
    book = trial.table("<img src=x onerror=window.hacked=1>.csv", [header, *rows])
    rules = [[text, "run", 'model = "<i>&"', 1, "hard"] for text in HOSTILE]
    flags = (
        "--rules",
        trial.table("rules.csv", [["name", "kind", "cars", "max", "priority"], *rules]),
    )
    result = trial.page("hostile", "solve", book, *flags, "--output", "plan.csv")
    trial.expect_cars("hostile", result["idents"], range(12))
    shown = trial.browser.value("document.body.innerText")
    expect(all(text in shown for text in HOSTILE[:5]), "hostile text is not shown as it is")
    expect("\u202e" not in shown, "a user's text turns the page's words round")
    expect(trial.browser.value("document.title").startswith("<img"), "the title")
    trial.sheets("hostile")

    trial.page(
        "hostile-replan", "check", book, "plan.csv", *flags, "--replan", "plan.csv", "--freeze", "3"
    )
    held = trial.page("hostile-held", "solve", book, "--objective", "held")["held_idents"]
    expect(
        held and start_of(held[0]) in trial.browser.value("document.body.innerText"),
        "the held cars",
    )
    wrong = trial.table("wrong.csv", [["position", "id"], [1, HOSTILE[2]]])
    expect(not trial.page("hostile-invalid", "check", book, wrong)["valid"], "the wrong plan")
    expect("</title></svg>" in trial.browser.value("document.body.innerText"), "the fault")


def main() -> None:
    flags = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    flags.add_argument("--binary", type=Path, default=ROOT / "target" / "debug" / "carseq")
    flags.add_argument("--keep", type=Path, help="a folder for the pages, screenshots and prints")
    asked = flags.parse_args()
    if asked.keep:
        asked.keep.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        chromium(Path(folder)) as browser,
    ):
        trial = Trial(asked.binary.resolve(), Path(folder).resolve(), browser, asked.keep)
        for check in (example, hostile_text, large_days):
            check(trial)
    print("the pages are sound")


if __name__ == "__main__":
    main()
