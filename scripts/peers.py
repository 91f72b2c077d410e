#!/usr/bin/env python3
"""Runs carseq, OR-Tools CP-SAT and CaDiCaL on the same files with the same limit and cores.

Every answer is checked. A peer's time is its solving alone; carseq's is the whole process.
"""

from __future__ import annotations

import importlib.util
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence

import peer_models
from peer_models import Answer
from runner import Carseq, Line, parser, table

Peer = Callable[[Line, float, int], Answer]
PEERS: dict[str, Peer] = {"CP-SAT": peer_models.cp_sat, "CaDiCaL": peer_models.cadical}


def require(peers: Sequence[str]) -> None:
    missing = []
    if "CP-SAT" in peers and importlib.util.find_spec("ortools") is None:
        missing.append("CP-SAT (pip install ortools)")
    if "CaDiCaL" in peers and shutil.which("cadical") is None:
        missing.append("CaDiCaL (apt install cadical)")
    if missing:
        sys.exit(f"missing: {' and '.join(missing)}; install, or choose with --peer")


def decide(carseq: Carseq, peers: Sequence[str], limit: float) -> None:
    answers: dict[str, list[Answer]] = {name: [] for name in ["carseq", *peers]}
    for path in carseq.paths("csplib/easy/*", "csplib/hard/*", "csplib/large/*"):
        run = carseq.solve(path, "--strict", "--time-limit", limit)
        status = run.result["status"]
        answers["carseq"].append(Answer(status, run.seconds))
        for name in peers:
            answer = PEERS[name](carseq.line(path), limit, carseq.threads)
            if answer.sequence is not None:
                carseq.check(path, {"status": "feasible", "sequence": answer.sequence})
            if "unknown" not in (status, answer.status) and answer.status != status:
                sys.exit(f"{path.name}: {name} says {answer.status}, and carseq {status}")
            answers[name].append(answer)
        times = (f"{name} {found[-1].seconds:.3f}" for name, found in answers.items())
        print(path.stem, status, *times, file=sys.stderr, flush=True)

    def total(name: str) -> float:
        return sum(limit if a.status == "unknown" else a.seconds for a in answers[name])

    def row(name: str) -> Sequence[object]:
        statuses = [answer.status for answer in answers[name]]
        decided = f"{len(statuses) - statuses.count('unknown')} of {len(statuses)}"
        ratio = round(total(name) / total("carseq"))
        return name, decided, statuses.count("infeasible"), f"{total(name):.1f}", ratio

    table(("solver", "decided", "infeasible", "total s", "times carseq's"), map(row, answers))


def excess(carseq: Carseq, limit: float) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for path in carseq.paths("csplib/hard/*", "csplib/large/*"):
            run = carseq.solve(path, "--time-limit", limit)
            cost, bound = run.result["cost"], run.result["lower_bound"]
            if cost == 0:
                continue
            peer = peer_models.cp_sat(carseq.line(path), limit, carseq.threads, soft=True)
            theirs = carseq.check(path, peer.sequence)["cost"] if peer.sequence else None
            if peer.bound > cost or (theirs is not None and theirs < bound):
                sys.exit(f"{path.name}: CP-SAT and carseq contradict each other")
            yield path.stem, cost, bound, run.seconds, theirs or "-", peer.bound, peer.seconds

    table(("file", "carseq", "bound", "s", "CP-SAT", "bound", "s"), rows())


if __name__ == "__main__":
    flags = parser(__doc__)
    flags.add_argument("question", choices=("decide", "excess"))
    flags.add_argument("--peer", action="append", choices=PEERS, help="by default both")
    flags.add_argument("--time-limit", type=float, default=10, help="seconds a file and solver")
    arguments = flags.parse_args()
    if arguments.question == "excess":
        require(["CP-SAT"])
        excess(Carseq(arguments), arguments.time_limit)
    else:
        require(arguments.peer or list(PEERS))
        decide(Carseq(arguments), arguments.peer or list(PEERS), arguments.time_limit)
