# shellcheck shell=bash
# Sourced by the checks that need a build but no speed. carseq itself is compiled without
# optimisation, and its dependencies as for the tests, so that one target folder has them once.
CARGO_TARGET_DIR="$(realpath -m "${CARGO_TARGET_DIR:-$(dirname "${BASH_SOURCE[0]}")/../target}")"
export CARGO_TARGET_DIR CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=false
export MATURIN_PEP517_ARGS="--profile dev --locked" PIP_DISABLE_PIP_VERSION_CHECK=1
