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
      - name: Install iRTOS
        run: |
          git clone --depth 1 "${IRTOS_GIT_URL:?set this repository variable}" /tmp/irtos
          /tmp/irtos/scripts/install /usr/local
      - run: make check
