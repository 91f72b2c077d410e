#!/usr/bin/env bash
# The long form of the seeded random tests: FACTOR times as many cases (default 30).
set -euo pipefail
cd "$(dirname "$0")/.."
CARSEQ_STRESS="${1:-30}" cargo test --locked --test suite -- lines:: days:: shards:: proofs:: damaged::
