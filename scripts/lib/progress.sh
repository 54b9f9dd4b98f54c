# shellcheck shell=bash
# SPDX-License-Identifier: MIT
#
# Shows a long command as its steps and a progress bar, and logs the rest.
#
# A step is a line from say(). Progress is a line from apt's status descriptor,
# or from a ninja whose NINJA_STATUS is '[%f/%t WHAT] '. Builds inside builds
# each have their own WHAT.

# Less than this is over at once, as when nothing has changed.
few_jobs=10
lines_on_failure=50

clear_bar() {
    [[ ! -t 2 ]] || printf '\r\e[K' >&2
}

# Usage: show_bar WHAT PERCENT
# A terminal gets one line that changes, and a file a line for each quarter.
show_bar() {
    local what=$1 percent=$2 width=30 full empty
    printf -v full '%*s' $((percent * width / 100)) ''
    printf -v empty '%*s' $((width - ${#full})) ''
    local bar="[${full// /#}${empty// /.}]"

    if [[ -t 2 ]]; then
        printf '\r  %s %3d%% %s\e[K' "$bar" "$percent" "$what" >&2
    elif ((percent / 25 != ${quarters[$what]:-0})); then
        quarters[$what]=$((percent / 25))
        ((percent < 25)) ||
            printf '  %s %3d%% %s\n' "$bar" "$percent" "$what" >&2
    fi
}

# Usage: follow LOG < OUTPUT
# Prints the last lines that it has not shown, for use after a failure.
follow() {
    local line in_step=false unseen=()
    local ninja='^\[([0-9]+)/([0-9]+) ([^]]+)\] '
    local apt='^(dl|pm)status:[^ ]*:([0-9]+)[.,][0-9]+:'
    local -A quarters=() apt_stages=([dl]=downloading [pm]=installing)

    while IFS= read -r line || [[ -n $line ]]; do
        printf '%s\n' "$line" >&3
        # A message's further lines are indented.
        if [[ $line == 'irtos: '* ]] || { $in_step && [[ $line == '  '* ]]; }; then
            in_step=true
            clear_bar
            printf '%s\n' "$line" >&2
            continue
        fi
        in_step=false
        if [[ $line =~ $ninja ]]; then
            ((BASH_REMATCH[2] < few_jobs)) || show_bar "${BASH_REMATCH[3]}" \
                $((100 * BASH_REMATCH[1] / BASH_REMATCH[2]))
        elif [[ $line =~ $apt ]]; then
            show_bar "${apt_stages[${BASH_REMATCH[1]}]}" "${BASH_REMATCH[2]}"
        else
            ((${#unseen[@]} < lines_on_failure)) || unseen=("${unseen[@]:1}")
            unseen+=("$line")
        fi
    done 3> "$1"
    clear_bar
    printf '%s\n' "${unseen[@]}"
}

# Usage: with_progress LOG COMMAND...
with_progress() {
    local log=$1 unseen
    shift
    unseen=$("$@" 2>&1 | follow "$log") && return
    [[ -z $unseen ]] || printf '%s\n' "$unseen" >&2
    say "the whole log is $log"
    return 1
}
