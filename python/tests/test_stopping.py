"""Threads, signals, callbacks and panics."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any

import pytest
from support import COMMAND, ENDLESS, PATIENCE, REPEAT, command, overloaded

import carseq
from carseq import _native


def once_saved(path: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not os.path.exists(path):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def result_of(error: Any) -> Any:
    return error.result


def test_events_come_in_order_on_the_calling_thread() -> None:
    events: list[carseq.Event] = []

    def note(event: carseq.Event) -> None:
        assert threading.current_thread() is threading.main_thread()
        events.append(event)

    result = carseq.solve(overloaded(), on_event=note, **REPEAT)
    sequences = [event for event in events if event.kind == "sequence"]
    costs = [event.cost or 0 for event in sequences]
    assert costs == sorted(set(costs), reverse=True)
    assert (costs[-1], sequences[-1].sequence) == (result.cost, result.sequence)
    assert max(len(repr(event)) for event in events) < 80


@pytest.mark.parametrize("kind", [ZeroDivisionError, StopIteration, SystemExit, KeyboardInterrupt])
def test_an_exception_in_on_event_stops_the_solve(kind: type[BaseException]) -> None:
    error, costs = kind("mine"), []

    def fail(event: carseq.Event) -> None:
        if event.kind == "sequence":
            costs.append(event.cost)
            raise error

    with pytest.raises(kind) as raised:
        carseq.solve(overloaded(), on_event=fail, **ENDLESS)
    assert raised.value is error and len(costs) == 1
    assert result_of(error).cost <= costs[0]
    assert carseq.check(overloaded(), result_of(error)).valid


def test_ctrl_c_keeps_the_best_result_and_writes_it() -> None:
    def interrupt() -> None:
        once_saved("plan.txt")
        os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as raised:
        threading.Thread(target=interrupt).start()
        carseq.solve(overloaded(), output="plan.txt", save_every=0.01, report="a.html", **ENDLESS)
    result = result_of(raised.value)
    assert type(raised.value) is KeyboardInterrupt and not result.final
    assert carseq.check(overloaded(), "plan.txt").cost == result.cost
    assert Path("a.html").read_text(encoding="utf-8") == result.to_html()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_ctrl_c_stops_a_read_that_waits() -> None:
    os.mkfifo("pipe")
    stopped = threading.Event()

    def interrupt() -> None:
        with open("pipe", "w"):
            os.kill(os.getpid(), signal.SIGINT)
            stopped.wait(PATIENCE)

    with pytest.raises(KeyboardInterrupt):
        threading.Thread(target=interrupt).start()
        carseq.read("pipe")
    stopped.set()


def test_other_threads_run_during_a_solve_and_can_cancel_it() -> None:
    cancel, results = threading.Event(), []
    flags: dict[str, Any] = ENDLESS | {"output": "plan.txt", "save_every": 0.01, "cancel": cancel}
    solver = threading.Thread(target=lambda: results.append(carseq.solve(overloaded(), **flags)))
    solver.start()
    try:
        once_saved("plan.txt")
        assert carseq.solve("example_a.txt", **REPEAT).sequence and solver.is_alive()
    finally:
        cancel.set()
        solver.join()
    assert carseq.check(overloaded(), results[0]).valid


def test_a_stopped_sweep_keeps_its_finished_runs() -> None:
    def fail(event: carseq.Event) -> None:
        if len(event.sequence or []) == overloaded().cars:
            raise KeyboardInterrupt

    easy = carseq.Instance([(1, 2)], [(1, [0]), (1, [])])
    with pytest.raises(KeyboardInterrupt) as raised:
        carseq.sweep({"easy": easy, "hard": overloaded()}, seeds=[4], on_event=fail, **ENDLESS)
    sweep = result_of(raised.value)
    assert [(run["instance"], run["seed"]) for run in sweep.runs] == [("easy", 4)]
    assert "remaining runs" in sweep.skipped[0]


@pytest.mark.skipif(not hasattr(_native, "_panic"), reason="only a debug build can be made to")
@pytest.mark.parametrize("interruptible", [False, True])
def test_a_panic_is_an_exception(interruptible: bool, capfd: pytest.CaptureFixture[str]) -> None:
    with pytest.raises(carseq.InternalError, match="on purpose"):
        vars(_native)["_panic"](interruptible)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_command_answers_a_signal_with_its_best_result(number: int) -> None:
    flags = "--method local --time-limit none --threads 1 --json -o plan.txt --save-every 0.01"
    line = [COMMAND, "solve", "conflict.txt", *flags.split()]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            once_saved("plan.txt")
        finally:
            process.send_signal(number)
        out, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, errors) == (0, b"")
    assert json.loads(out)["sequence"]


def test_the_commands_exit_statuses() -> None:
    Path("short.txt").write_text("0 1")
    Path("tight.csv").write_text("kind,cars,max,priority\nrun,model = SUV,1,hard\n")
    assert command("--version").stdout == f"carseq {carseq.__version__}\n"
    assert command("check", "example_a.txt", "short.txt").returncode == 1
    assert command("solve", "absent\udcff.txt").returncode == 2
    assert command("solve", "plant.csv", rules="tight.csv", **REPEAT).returncode == 5
    module = subprocess.run([sys.executable, "-m", "carseq"], capture_output=True, check=False)
    assert module.returncode == 2 and b"Usage: carseq " in module.stderr
