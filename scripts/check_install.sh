#!/usr/bin/env bash
# Installs carseq outside the checkout in every way that a user can, and solves an order book with
# each: the crate from its package, from its git URL and as a dependency; the Python package from
# its wheel, from its sdist and from its git URL. The git installs take the last commit.
set -euo pipefail
checkout="$(cd "$(dirname "$0")/.." && pwd)"
source "$checkout/scripts/unoptimised.sh"
# Cargo takes a copy of a workspace for the original, and judges it by its files' times. This
# setting keeps these builds apart from the checkout's, and every copy below gets fresh times.
export CARGO_INCREMENTAL=0
unset PYTHONPATH
commit="$(git -C "$checkout" rev-parse HEAD)"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp "$checkout/instances/orders.csv" .

try_command() {
    "$1" generate --cars 300 --plant --output line.txt
    "$1" solve line.txt --output result.json
    "$1" check line.txt result.json | grep "no ratio is broken"
    "$1" solve orders.csv --time-limit none --work-limit 100000 --output plan.xlsx
    "$1" check orders.csv plan.xlsx
    rm line.txt result.json plan.xlsx
}

try_crate() {
    cargo install --locked --debug --root "$@"
    try_command "$1/bin/carseq"
}

try_dependency() {
    mkdir -p user/src
    cp "$1/Cargo.lock" user
    cat >user/Cargo.toml <<TOML
[package]
name = "user"
edition = "2024"

[dependencies]
carseq = { path = "../$1", default-features = false }

# As in carseq's manifest, so that its dependencies are not compiled again.
[profile.dev.package."*"]
opt-level = 1
debug = false

[profile.dev.package.carseq]
opt-level = 0
TOML
    cat >user/src/main.rs <<'RUST'
fn main() -> Result<(), carseq::Error> {
    let book = carseq::read("orders.csv", &carseq::ReadSettings::default())?;
    let mut settings = carseq::Settings::default();
    (settings.time_limit, settings.work_limit) = (None, Some(100_000));
    let verdict = carseq::check(&book, &carseq::solve(&book, &settings)?.claims())?;
    assert!(verdict.valid && verdict.cost.is_some());
    Ok(())
}
RUST
    cargo tree --manifest-path user/Cargo.toml --prefix none >tree.txt
    if grep -E '^(clap|pyo3)' tree.txt; then
        echo "the library alone must need neither clap nor PyO3" >&2
        exit 1
    fi
    cargo run --manifest-path user/Cargo.toml
}

# The environment holds only pip, and the package runs with no toolchain on the path.
try_python() {
    clean/bin/pip install --quiet --no-cache-dir "$@"
    PATH="$scratch/clean/bin" python - <<'PYTHON'
import importlib.resources
import carseq

book = carseq.read("orders.csv")
result = carseq.solve(book, time_limit=None, work_limit=100_000)
assert len(result.idents) == book.cars and carseq.check(book, result).valid
assert all((importlib.resources.files(carseq) / it).is_file() for it in ["py.typed", "_native.pyi"])
PYTHON
    try_command clean/bin/carseq
    clean/bin/pip uninstall --quiet --yes carseq
}

cargo package --manifest-path "$checkout/Cargo.toml" --locked --no-verify --allow-dirty --target-dir packed
tar -xzmf packed/package/carseq-*.crate
package="$(echo carseq-*/)"
try_crate from-package --path "$package"
try_dependency "$package"
try_crate from-git --git "file://$checkout" --rev "$commit" carseq

python3 -m venv clean
clean/bin/pip install --quiet --no-compile --target tools "maturin==1.16.*"
(cd "$checkout" && SOURCE_DATE_EPOCH="$(date +%s)" "$scratch/tools/bin/maturin" sdist --out "$scratch/dist")
try_python dist/carseq-*.tar.gz
clean/bin/pip wheel --quiet --no-cache-dir --wheel-dir dist dist/carseq-*.tar.gz
try_python --no-index dist/carseq-*-abi3-*.whl
try_python "git+file://$checkout@$commit"
