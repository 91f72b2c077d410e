#!/usr/bin/env bash
# Installs carseq outside the checkout, from its package and from its git URL, and solves a
# generated instance with each. The git install takes the last commit.
set -euo pipefail
checkout="$(cd "$(dirname "$0")/.." && pwd)"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# Debug builds in the checkout's target folder reuse the dependencies that the tests compiled.
target="${CARGO_TARGET_DIR:-$checkout/target}"
cargo package --manifest-path "$checkout/Cargo.toml" --locked --no-verify --allow-dirty --target-dir packed
tar -xzf packed/package/carseq-*.crate

try() {
    local root="$1"
    shift
    cargo install --locked --debug --target-dir "$target" --root "$root" "$@"
    "$root/bin/carseq" generate --cars 300 --plant --output line.txt
    "$root/bin/carseq" solve line.txt --output result.json
    "$root/bin/carseq" check line.txt result.json | grep "no ratio is broken"
}
try from-package --path carseq-*/
try from-git --git "file://$checkout" --rev "$(git -C "$checkout" rev-parse HEAD)" carseq
