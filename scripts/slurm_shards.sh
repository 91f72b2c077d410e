#!/usr/bin/env bash
# Solves one instance as a Slurm job array of shards, and merges their results.
#
#   slurm_shards.sh FILE SHARDS FOLDER [flags of carseq solve]
#
# The first shard with a final answer stops the others. FOLDER must be new or empty, and visible on
# every node; the merged result is FOLDER/merged.json. CARSEQ names the binary, and SBATCH_FLAGS
# holds more flags for every job, such as "--account=plant --partition=short". --threads N asks
# Slurm for N cores a shard.
set -euo pipefail

# Seconds between a shard's saves: the most that a lost node costs. --save-every overrides it.
SAVE_EVERY=60

refuse() {
    echo "$1" >&2
    exit 2
}

# Prints the value of the flag $1 among the other arguments, and fails if it is not there.
value_of() {
    local flag="$1"
    while shift && (($#)); do
        case "$1" in
            "$flag") echo "${2:-}" && return ;;
            "$flag"=*) echo "${1#*=}" && return ;;
        esac
    done
    return 1
}

is_final() {
    grep -qs '^  "final": true' "$1"
}

shard() {
    local carseq="$1" file="$2" shards="$3" folder="$4"
    shift 4
    local name="$folder/shard-$SLURM_ARRAY_TASK_ID" before=(--save-every "$SAVE_EVERY") after=()
    local result="$name.json" status=0 run=1
    # A cancelled job's carseq gets the signal too. This shell must outlive it, or Slurm would kill
    # it before it has written its best result.
    trap : TERM
    # Where Slurm does not bind tasks to cores, carseq would see all of the node's.
    if ! value_of --threads "$@" >/dev/null; then
        before+=(--threads "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}")
    fi
    # After a requeue: keep the last run's result for the merge, and go on from its sequence.
    if [[ -e "$result" ]] && ! is_final "$result"; then
        while [[ -e "$name.run-$run.json" ]]; do run=$((run + 1)); done
        cp "$result" "$name.run-$run.json"
        if grep -q '^  "sequence": \[' "$result"; then after=(--start "$result"); fi
    fi
    if ! is_final "$result"; then
        "$carseq" solve "$file" --shard "$SLURM_ARRAY_TASK_ID/$shards" --output "$result" \
            "${before[@]}" "$@" ${after[@]+"${after[@]}"} || status=$?
    fi
    if is_final "$result"; then
        scancel "$SLURM_ARRAY_JOB_ID"
    fi
    # No answer in this share (3) and a broken hard rule (5) are for the merge to judge.
    ((status == 3 || status == 5)) || return "$status"
}

merge() {
    local carseq="$1" file="$2" folder="$4"
    shift 4
    local results=("$folder"/shard-*.json)
    [[ -e "${results[0]}" ]] || refuse "no shard left a result: see $folder/shard-*.log"
    "$carseq" merge "$file" "${results[@]}" --output "$folder/merged.json" --solved-with "$@"
}

# Lets carseq read the flags and the instance, so that a slip shows now and not after the queue.
rehearse() {
    local carseq="$1" file="$2" status=0 said
    shift 2
    for flag in --shard --output -o; do
        ! value_of "$flag" "$@" >/dev/null || refuse "$flag is set for each shard: leave it out"
    done
    said="$("$carseq" merge "$file" - --solved-with "$@" 2>&1 <<<'{"status": "unknown"}')" || status=$?
    ((status != 2)) || refuse "$said"
}

submit() {
    if (($# < 3)) || [[ ! "$2" =~ ^[1-9][0-9]*$ ]]; then
        refuse "usage: $0 FILE SHARDS FOLDER [flags of carseq solve]"
    fi
    local carseq folder threads array words word status=0
    command -v sbatch >/dev/null || refuse "sbatch is missing: this needs Slurm"
    carseq="$(command -v "${CARSEQ:-carseq}")" || refuse "carseq is missing: install it, or set CARSEQ"
    [[ -e "$1" ]] || refuse "$1 does not exist"
    folder="$(realpath -m -- "$3")"
    # In the name of a log a backslash switches off the shard's number, and nothing escapes it.
    [[ "$folder" != *\\* ]] || refuse "$folder has a backslash, which Slurm cannot take in a log's name"
    local job=("$(realpath -- "$carseq")" "$(realpath -- "$1")" "$2" "$folder" "${@:4}")
    rehearse "${job[@]:0:2}" "${@:4}"
    mkdir -p "$folder"
    [[ -z "$(ls -A "$folder")" ]] || refuse "$3 is not empty, and old results would be merged with the new"

    # Of two flags sbatch obeys the later, so SBATCH_FLAGS stands between our defaults and our needs.
    local shards=(--job-name=carseq --array="0-$(($2 - 1))") merging=(--job-name=carseq-merge)
    if threads="$(value_of --threads "${@:4}")"; then shards+=(--cpus-per-task="$threads"); fi
    # xargs splits words as a shell does, quotes included, and runs nothing in them.
    words="$(xargs -r printf '%s\n' <<<"${SBATCH_FLAGS:-}")" || refuse "SBATCH_FLAGS has an open quote"
    local last=""
    while IFS= read -r word; do
        [[ -n "$word" ]] || continue
        shards+=("$word")
        # A throttle such as --array=0-31%4 must not turn the merge into an array.
        [[ "$word" =~ ^(--array(=|$)|-a) || "$last" =~ ^(--array|-a)$ ]] || merging+=("$word")
        last="$word"
    done <<<"$words"
    local logs="${folder//%/%%}"

    array="$(sbatch --parsable "${shards[@]}" --open-mode=append --output="$logs/shard-%a.log" \
        "$0" --as-shard "${job[@]}")"
    array="${array%%;*}"
    echo "job array $array is submitted; waiting for the merge" >&2
    sbatch --wait --quiet "${merging[@]}" --dependency="afterany:$array" \
        --output="$logs/merged.log" "$0" --as-merge "${job[@]}" >/dev/null || status=$?
    [[ -e "$folder/merged.log" ]] ||
        refuse "the merge did not run; when job array $array has ended, run carseq merge on $folder/shard-*.json"
    cat "$folder/merged.log"
    return "$status"
}

case "${1:-}" in
    # Paths among the flags start where the script was called, whatever --chdir says.
    --as-shard) cd "${SLURM_SUBMIT_DIR:-.}" && shard "${@:2}" ;;
    --as-merge) cd "${SLURM_SUBMIT_DIR:-.}" && merge "${@:2}" ;;
    *) submit "$@" ;;
esac
