/* SPDX-License-Identifier: MIT */
/* The names of status codes. */
#include <irtos/types.h>

#define NAME(status) \
    case status:     \
        return #status

const char *MK_StatusName(MK_STATUS status)
{
    switch (status) {
        NAME(MK_OK);
        NAME(MK_ABANDONED);
        NAME(MK_LATE);
        NAME(MK_ERR_TIMEOUT);
        NAME(MK_ERR_DELETED);
        NAME(MK_ERR_CONTEXT);
        NAME(MK_ERR_ARGUMENT);
        NAME(MK_ERR_STATE);
        NAME(MK_ERR_FULL);
        NAME(MK_ERR_DEADLOCK);
    }
    return "unknown status";
}
