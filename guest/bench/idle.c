/* SPDX-License-Identifier: MIT */
/* A kernel with nothing to do. */
#include <irtos/irtos.h>

int main(void)
{
    MK_Start();
}
