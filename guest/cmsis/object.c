/* SPDX-License-Identifier: MIT */
/* The memory and the ids of CMSIS-RTOS2 objects. */
#include <stdlib.h>

#include "cmsis.h"

/* More than any board has, and small enough that no sum overflows. */
#define MAX_DATA_BYTES (1U << 30)

static void *retired_block;

static void free_retired(void)
{
    free(retired_block);
    retired_block = NULL;
}

osStatus_t mk_os_lock(const void *id, enum mk_os_kind kind)
{
    if (MK_SchedulerLock() != MK_OK) {
        return MK_CountNesting ? osErrorISR : osError;
    }
    if (!mk_os_is(id, kind)) {
        MK_SchedulerUnlock();
        return osErrorParameter;
    }
    return osOK;
}

osStatus_t mk_os_begin_delete(void *id, enum mk_os_kind kind)
{
    osStatus_t result = mk_os_lock(id, kind);

    if (result == osOK) {
        ((struct mk_os_head *)id)->tag = 0;
    }
    return result;
}

static bool will_do(const void *given, size_t given_bytes, size_t bytes)
{
    return !given || ((uintptr_t)given % 4 == 0 && given_bytes >= bytes);
}

bool mk_os_begin_new(struct mk_os_memory *memory, size_t block_bytes,
                     uint64_t data_bytes)
{
    if (data_bytes > MAX_DATA_BYTES ||
        !will_do(memory->block, memory->block_bytes, block_bytes) ||
        !will_do(memory->data, memory->data_bytes, data_bytes) ||
        MK_SchedulerLock() != MK_OK) {
        return false;
    }
    free_retired();

    /* The data comes first, so that a stack grows away from its block. */
    size_t offset = memory->data ? 0 : (data_bytes + 7) / 8 * 8;
    size_t heap_bytes = offset + (memory->block ? 0 : block_bytes);
    char *heap_block = heap_bytes ? malloc(heap_bytes) : NULL;

    if (heap_bytes && !heap_block) {
        MK_SchedulerUnlock();
        return false;
    }
    memory->heap_block = heap_block;
    memory->block = memory->block ? memory->block : heap_block + offset;
    memory->data = memory->data ? memory->data : heap_block;
    return true;
}

void *mk_os_end_new(const struct mk_os_memory *memory, enum mk_os_kind kind,
                    MK_STATUS status)
{
    struct mk_os_head *head = status == MK_OK ? memory->block : NULL;

    if (head) {
        head->name = memory->name;
        head->heap_block = memory->heap_block;
        head->tag = (uintptr_t)head + kind;
    } else {
        free(memory->heap_block);
    }
    MK_SchedulerUnlock();
    return head;
}

void mk_os_retire(struct mk_os_head *head)
{
    free_retired();
    head->tag = 0;
    retired_block = head->heap_block;
}

void mk_os_free_retired(void)
{
    if (MK_SchedulerLock() == MK_OK) {
        free_retired();
        MK_SchedulerUnlock();
    }
}

osStatus_t mk_os_end_delete(struct mk_os_head *head)
{
    mk_os_retire(head);
    free_retired();
    MK_SchedulerUnlock();
    return osOK;
}
