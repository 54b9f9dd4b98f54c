# shellcheck shell=bash
# SPDX-License-Identifier: MIT
#
# Sourced by every script.

set -euo pipefail
shopt -s inherit_errexit

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
cache=${XDG_CACHE_HOME:-$HOME/.cache}/irtos
export root cache

# Usage: list_overlays ARRAY
# What is added to QEMU's source, in the order in which the patches apply.
list_overlays() {
    local -n list=$1
    local name
    for name in qemu-common qemu-s3c2800 qemu-cortex-m; do
        [[ ! -d $root/$name ]] || list+=("$root/$name")
    done
}

say() {
    printf 'irtos: %s\n' "$*" >&2
}

# Usage: die LINE...
die() {
    say "error: $1"
    shift
    (($# == 0)) || printf '  %s\n' "$@" >&2
    exit 1
}

# Usage: quietly LOG COMMAND...
# Shows the end of the command's output only if it fails.
quietly() {
    local log=$1
    shift
    "$@" > "$log" 2>&1 && return
    tail -n 25 "$log" >&2
    say "the whole log is $log"
    return 1
}

# Usage: lock FILE
# Waits for other runs, and keeps them out until this shell ends.
lock() {
    local fd
    exec {fd}> "$1"
    flock -n "$fd" && return
    say "waiting for another run that holds $1"
    flock "$fd"
}
