# SPDX-License-Identifier: GPL-2.0-or-later
# Every board of irtos: configure --with-devices-arm=irtos

include s3c2800.mak

CONFIG_MICROBIT=y
CONFIG_MPS2=y
CONFIG_NETDUINOPLUS2=y
CONFIG_STELLARIS=y
CONFIG_STM32VLDISCOVERY=y
