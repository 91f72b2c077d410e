#!/usr/bin/env bash
# Solves one instance as a Slurm job array of shards, and merges their results.
#
#   slurm_shards.sh FILE SHARDS FOLDER [flags of carseq solve]
#
# The first shard with a final answer stops the others. FOLDER must be new or empty, and visible on
# every node; the merged result is FOLDER/merged.json. CARSEQ names the binary, and SBATCH_FLAGS
# holds more flags for the array, such as "--cpus-per-task=16 --partition=short".
set -euo pipefail

shard() {
    local carseq="$1" file="$2" shards="$3" folder="$4"
    shift 4
    local result="$folder/shard-$SLURM_ARRAY_TASK_ID.json" status=0
    # A cancelled job's carseq gets the signal too. This shell must outlive it, or Slurm would kill
    # it before it has written its best result.
    trap : TERM
    "$carseq" solve "$file" --shard "$SLURM_ARRAY_TASK_ID/$shards" --output "$result" "$@" || status=$?
    if grep -qs '^  "final": true' "$result"; then
        scancel "$SLURM_ARRAY_JOB_ID"
    fi
    # Status 3 only says that this share holds no answer.
    ((status == 3)) || return "$status"
}

merge() {
    local carseq="$1" file="$2" folder="$4" reading=()
    shift 4
    while (($#)); do
        case "$1" in
            --name | --ratio | --ratios | --batch-limit | --ranking | --encoding) reading+=("$1" "$2") && shift ;;
            --name=* | --ratio=* | --ratios=* | --batch-limit=* | --ranking=* | --encoding=*) reading+=("$1") ;;
        esac
        shift
    done
    "$carseq" merge "$file" "$folder"/shard-*.json --output "$folder/merged.json" "${reading[@]}"
}

refuse() {
    echo "$1" >&2
    exit 2
}

submit() {
    (($# >= 3)) && [[ "$2" =~ ^[1-9][0-9]*$ ]] || refuse "usage: $0 FILE SHARDS FOLDER [flags of carseq solve]"
    local carseq flags array status=0
    command -v sbatch >/dev/null || refuse "sbatch is missing: this needs Slurm"
    carseq="$(command -v "${CARSEQ:-carseq}")" || refuse "carseq is missing: install it, or set CARSEQ"
    [[ -e "$1" ]] || refuse "$1 does not exist"
    mkdir -p "$3"
    [[ -z "$(ls -A "$3")" ]] || refuse "$3 is not empty, and old results would be merged with the new"
    local folder
    folder="$(realpath "$3")"
    local job=("$(realpath "$carseq")" "$(realpath "$1")" "$2" "$folder" "${@:4}")
    read -ra flags <<<"${SBATCH_FLAGS:-}"
    array="$(sbatch --parsable --job-name=carseq --array="0-$(($2 - 1))" \
        --output="$folder/shard-%a.log" "${flags[@]}" "$0" --as-shard "${job[@]}")"
    echo "job array ${array%%;*} is submitted; waiting for the merge" >&2
    sbatch --wait --quiet --job-name=carseq-merge --dependency="afterany:${array%%;*}" \
        --output="$folder/merged.log" "$0" --as-merge "${job[@]}" >/dev/null || status=$?
    cat "$folder/merged.log"
    return "$status"
}

case "${1:-}" in
    --as-shard) shard "${@:2}" ;;
    --as-merge) merge "${@:2}" ;;
    *) submit "$@" ;;
esac
