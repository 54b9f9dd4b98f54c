# shellcheck shell=bash
# SPDX-License-Identifier: MIT
#
# Downloads from Debian suites that the system does not use, through an apt
# state of our own. The system's sources and lists stay as they are.

# Prints the address of the Debian mirror that apt already uses.
debian_mirror() {
    if [[ -n ${IRTOS_DEBIAN_MIRROR:-} ]]; then
        echo "$IRTOS_DEBIAN_MIRROR"
        return
    fi
    command -v apt-get > /dev/null || return
    # shellcheck disable=SC2016 # These are apt's variables.
    {
        apt-get indextargets --format '$(REPO_URI)' 'Label: Debian'
        # Without lists there are no labels, so go by the address.
        apt-get indextargets --no-release-info --format '$(REPO_URI)' \
            'Component: main' | grep '/debian/$' || true
    } | grep -m 1 .
}

# Usage: debian_get DIR deb|deb-src SUITE APT_GET_ARGUMENT...
# Runs apt-get in DIR against that suite alone. apt checks the signature of
# the suite's index, and each file against the index.
debian_get() (
    local dir=$1 type=$2 suite=$3 mirror options
    local keyring=/usr/share/keyrings/debian-archive-keyring.gpg
    shift 3
    mirror=$(debian_mirror) || {
        echo 'apt uses no Debian mirror here' >&2
        return 1
    }
    cd "$dir" && mkdir -p apt/{lists/partial,cache,empty} || return
    echo "$type [signed-by=${IRTOS_DEBIAN_KEYRING:-$keyring}]" \
        "$mirror $suite main" > apt/sources.list
    # No configuration parts' hooks: they belong to the system's own lists.
    printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke{,-Success} \
        > apt/apt.conf
    options=(-q -c apt/apt.conf -o Dir::Etc::sourcelist="$PWD/apt/sources.list"
        -o Dir::Etc::sourceparts="$PWD/apt/empty"
        -o Dir::State::lists="$PWD/apt/lists" -o Dir::State::status=/dev/null
        -o Dir::Cache="$PWD/apt/cache" -o Acquire::Languages=none
        -o APT::Sandbox::User="$(id -un)")
    apt-get "${options[@]}" --error-on=any update &&
        apt-get "${options[@]}" "$@"
)
