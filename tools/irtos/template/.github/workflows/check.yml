# SPDX-License-Identifier: MIT
#
# Set the repository variable IRTOS_GIT_URL to the address of iRTOS.
name: Budgets
on: [push, pull_request]

jobs:
  check:
    runs-on: ubuntu-latest
    container: debian:12
    env:
      IRTOS_GIT_URL: ${{ vars.IRTOS_GIT_URL }}
    steps:
      - run: apt-get update && apt-get install -y git
      - uses: actions/checkout@v4
      - name: Get iRTOS
        id: irtos
        run: |
          git clone --depth 1 "${IRTOS_GIT_URL:?set this repository variable}" /tmp/irtos
          echo "commit=$(git -C /tmp/irtos rev-parse HEAD)" >> "$GITHUB_OUTPUT"
      # The package takes minutes to build, so it is kept between runs.
      - uses: actions/cache@v4
        with:
          path: /tmp/irtos.deb
          key: irtos-debian-12-${{ steps.irtos.outputs.commit }}
      - name: Install iRTOS
        run: |
          [ -f /tmp/irtos.deb ] || cp "$(/tmp/irtos/scripts/deb)" /tmp/irtos.deb
          apt-get install -y --no-install-recommends /tmp/irtos.deb \
            gcc-arm-none-eabi libnewlib-arm-none-eabi make \
            "$([ -f meson.build ] && echo meson || echo cmake)"
      - run: make check
