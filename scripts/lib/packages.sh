# shellcheck shell=bash
# SPDX-License-Identifier: MIT
#
# Installs what scripts/packages.txt lists.

package_list=$(dirname "${BASH_SOURCE[0]}")/../packages.txt

# Usage: listed_packages GROUP...
# Prints "PACKAGE PROVIDES" lines.
listed_packages() {
    local group rest
    while read -r group rest; do
        [[ " $* " != *" $group "* ]] || echo "$rest"
    done < "$package_list"
}

missing_with_apt() {
    local installed package
    # shellcheck disable=SC2016 # These are dpkg's variables.
    installed=$(dpkg-query -Wf '${db:Status-Status}=${Package} ')
    listed_packages "$@" | while read -r package _; do
        [[ " $installed" == *" installed=$package "* ]] || echo "$package"
    done
}

missing_without_apt() {
    local package provides
    listed_packages "$@" | while read -r package provides; do
        case $provides in
        -) ;;
        *.pc) pkg-config --exists "${provides%.pc}" 2> /dev/null ;;
        *) command -v "$provides" > /dev/null ;;
        esac || echo "$provides (in Debian: $package)"
    done
}

# Usage: need_packages install|list LOG GROUP...
need_packages() {
    local action=$1 log=$2
    shift 2
    # apt closes its status descriptor for the packages' scripts, so that cannot
    # be standard output itself. sudo closes 3, so the copy is made after it.
    local missing apt=(sh -c 'exec "$@" 3>&1' sh
        env DEBIAN_FRONTEND=noninteractive apt-get -q
        -o DPkg::Lock::Timeout=300)

    if ! command -v apt-get > /dev/null; then
        mapfile -t missing < <(missing_without_apt "$@")
        ((${#missing[@]} == 0)) ||
            die 'this system has no apt; install these and try again:' \
                "${missing[@]}" "libfdt and the ARM compiler's newlib, if absent"
        return
    fi

    mapfile -t missing < <(missing_with_apt "$@")
    ((${#missing[@]})) || return 0
    local by_hand="apt-get install --no-install-recommends ${missing[*]}"
    [[ $action == install ]] ||
        die 'packages are missing. As root, run:' "$by_hand"
    if [[ $(id -u) != 0 ]]; then
        command -v sudo > /dev/null ||
            die 'packages are missing and there is no sudo. As root, run:' \
                "$by_hand"
        apt=(sudo "${apt[@]}")
    fi

    say "installing packages (a few minutes): ${missing[*]}"
    # One dead source of the user's must not stop the install.
    with_progress "$log" "${apt[@]}" update ||
        say 'apt-get update failed; going on'
    with_progress "$log" "${apt[@]}" -o APT::Status-Fd=3 -o Dpkg::Use-Pty=0 \
        install -y --no-install-recommends "${missing[@]}" ||
        die 'could not install the packages. As root, try:' "$by_hand"
}
