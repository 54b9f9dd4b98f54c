# shellcheck shell=bash
# SPDX-License-Identifier: MIT
#
# The set-up that the scripts at the top of scripts/ share. A script sources
# this, calls parse_options and set_up, and then has a built tree in $build.
# All that the set-up prints goes to standard error.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"
. "$root/scripts/lib/packages.sh"
. "$root/scripts/lib/progress.sh"

build=$root/build
if_missing=install
meson_options=()
args=()

# Prints the comment that opens the calling script.
usage() {
    sed -n '4,/^[^#]/{/shellcheck/d;s/^# \?//p}' "$0"
    cat << 'END'

Set-up options:
  --no-install        List missing system packages; do not install them
  --qemu-source PATH  Build this tarball or source tree of QEMU 10.0
  --qemu-kit DIR      Use another checkout's build/qemu/kit; build no QEMU
The last two are remembered until they are given as ''.
END
}

usage_error() {
    say "error: $1"
    echo "  See $0 --help." >&2
    exit 2
}

# Usage: parse_options "$@"
# Takes the set-up options, and leaves the other arguments in $args.
parse_options() {
    local path
    while (($#)); do
        case $1 in
        -h | --help) usage && exit ;;
        --no-install) if_missing=list ;;
        --qemu-source=* | --qemu-kit=*)
            set -- "${1%%=*}" "${1#*=}" "${@:2}"
            continue
            ;;
        --qemu-source | --qemu-kit)
            (($# > 1)) || usage_error "$1 needs a path"
            [[ -z $2 || -e $2 ]] || usage_error "$2 does not exist"
            path=${2:+$(realpath -- "$2")}
            meson_options+=("-Dqemu_${1#--qemu-}=$path")
            shift
            ;;
        --) args+=("$@") && break ;;
        *) args+=("$1") ;;
        esac
        shift
    done
}

configure() {
    local log=$build/configure.log
    # Meson's directories hold absolute paths.
    if [[ -f $build/checkout && $(< "$build/checkout") != "$root" ]]; then
        die "$build was made in $(< "$build/checkout")" \
            'Delete it and run this again.'
    fi
    echo "$root" > "$build/checkout"

    if [[ ! -f $build/build.ninja ]]; then
        say 'configuring'
        rm -rf "$build/meson-private"
        # A new compiler's new warning must not stop a user.
        quietly "$log" meson setup -Dtests=false -Dwerror=false \
            "${meson_options[@]}" "$build" "$root"
    elif ((${#meson_options[@]})); then
        quietly "$log" meson configure "${meson_options[@]}" "$build"
    fi || die 'Meson could not configure the build'
}

# Usage: set_up product|everything [PACKAGE_GROUP...]
# The product is QEMU, irtos and the examples. Everything adds the tests and
# the benchmarks, and makes warnings errors.
set_up() (
    local targets=(product)
    if [[ $1 == everything ]]; then
        targets=(all)
        meson_options+=(-Dtests=true -Dwerror=true)
        set -- "$@" test deb
    fi
    mkdir -p "$build"
    need_packages "$if_missing" "$build/packages.log" build "${@:2}"
    lock "$build/lock"
    configure
    [[ -e $build/bin/irtos ]] || say "building; the log is $build/build.log"
    NINJA_STATUS='[%f/%t tools] ' with_progress "$build/build.log" \
        ninja -C "$build" "${targets[@]}" ||
        die 'the build failed' 'Mend what it reports above and run this again.' \
            "To start afresh, delete $build."
)
