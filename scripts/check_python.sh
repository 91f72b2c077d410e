#!/usr/bin/env bash
# Installs the Python package from the checkout into target/python, then lints and tests it.
# Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/unoptimised.sh

environment="$CARGO_TARGET_DIR/python"
[[ -x "$environment/bin/pip" ]] || python3 -m venv "$environment"
PATH="$environment/bin:$PATH"
pip install --quiet --no-compile "maturin==1.16.*" "ruff==0.17.*" "mypy==2.5.*" "pytest==9.2.*" \
    "pandas==3.1.*" "polars==2.2.*"

cargo fmt --check --package carseq-python
ruff format --check python
ruff check python
mypy --config-file python/mypy.ini python/carseq python/tests python/examples
cargo clippy --locked --package carseq-python --no-deps -- -D warnings

pip install --quiet --no-build-isolation --force-reinstall .
python -m mypy.stubtest --mypy-config-file python/mypy.ini carseq._native
pytest --quiet "$@"
python python/examples/two_days.py "$environment/example"
