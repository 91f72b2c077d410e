#!/usr/bin/env bash
# The long form of the seeded random tests: FACTOR times as many cases (default 10).
set -euo pipefail
cd "$(dirname "$0")/.."
CARSEQ_STRESS="${1:-10}" cargo test --locked --test suite -- lines:: days:: shards:: proofs:: damaged:: verdicts::
