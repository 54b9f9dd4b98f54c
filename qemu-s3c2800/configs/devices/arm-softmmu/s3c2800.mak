# SPDX-License-Identifier: GPL-2.0-or-later
# The SMDK2800 board alone: configure --with-devices-arm=s3c2800

CONFIG_SMDK2800=y
CONFIG_GENERIC_LOADER=y
