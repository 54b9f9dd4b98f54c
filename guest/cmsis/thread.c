/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: threads. */
#include "cmsis.h"

/* An application need only align cb_mem to 4, and a task is aligned to 8. */
#define THREAD_BLOCK_BYTES (sizeof(struct mk_os_thread) + 4)

_Static_assert(THREAD_BLOCK_BYTES <= MK_OS_THREAD_BYTES, "see irtos/cmsis.h");

/* The newest first. The scheduler's lock guards the list. */
static struct mk_os_thread *os_threads;

/* The link that points to a thread, or the NULL at the end of the list. */
static struct mk_os_thread **link_to_thread(const struct mk_os_thread *thread)
{
    struct mk_os_thread **link = &os_threads;

    while (*link && *link != thread) {
        link = &(*link)->next;
    }
    return link;
}

/*
 * The one way out, whether it returned, exited, or was deleted by either API.
 */
static void on_thread_end(MK_TASK *task)
{
    struct mk_os_thread **link = link_to_thread(mk_os_id_of(task));
    struct mk_os_thread *thread = *link;

    if (!thread) {
        return;
    }

    struct mk_os_wait *wait = thread->wait;

    *link = thread->next;
    thread->wait = NULL;
    if (wait && wait->object && wait->undo) {
        wait->undo(wait);
    }
    if (!thread->joinable) {
        mk_os_retire(&thread->head);
    }
}

void mk_os_orphan_waits(const void *object)
{
    for (struct mk_os_thread *t = os_threads; t; t = t->next) {
        if (t->wait && t->wait->object == object) {
            t->wait->object = NULL;
        }
    }
}

static bool is_os_priority(osPriority_t priority)
{
    return priority >= osPriorityIdle && priority <= osPriorityISR;
}

osThreadId_t osThreadNew(osThreadFunc_t entry, void *argument,
                         const osThreadAttr_t *attr)
{
    static const osThreadAttr_t defaults;
    static MK_END_HOOK hook = { .callback = on_thread_end };

    attr = attr ? attr : &defaults;

    struct mk_os_memory memory = MK_OS_MEMORY(attr);
    osPriority_t priority = attr->priority ? attr->priority : osPriorityNormal;
    uint32_t asked_bytes =
        attr->stack_size ? attr->stack_size : MK_OS_DEFAULT_STACK_BYTES;
    uint32_t stack_bytes =
        asked_bytes > MK_MIN_STACK_BYTES ? asked_bytes : MK_MIN_STACK_BYTES;

    memory.data = attr->stack_mem;
    memory.data_bytes = attr->stack_size;
    if (!is_os_priority(priority) ||
        !mk_os_begin_new(&memory, THREAD_BLOCK_BYTES, stack_bytes)) {
        return NULL;
    }
    MK_AddEndHook(&hook);
    memory.block = (char *)memory.block + (uintptr_t)memory.block % 8;

    struct mk_os_thread *thread = memory.block;
    MK_STATUS status = MK_TaskCreate(
        &thread->task, memory.name ? memory.name : "thread", entry, argument,
        memory.data, stack_bytes, MK_OS_PRIORITY(priority), MK_OS_SLICE_TICKS);

    if (status == MK_OK) {
        thread->wait = NULL;
        thread->stack_bytes = asked_bytes;
        thread->joinable = attr->attr_bits & osThreadJoinable;
        thread->being_joined = false;
        thread->next = os_threads;
        os_threads = thread;
    }
    return mk_os_end_new(&memory, MK_OS_THREAD, status);
}

MK_TASK *MK_OsThreadTask(void *thread_id)
{
    struct mk_os_thread *thread = thread_id;

    return mk_os_is(thread, MK_OS_THREAD) ? &thread->task : NULL;
}

const char *osThreadGetName(osThreadId_t id)
{
    return mk_os_name(id, MK_OS_THREAD);
}

osThreadId_t osThreadGetId(void)
{
    return mk_os_id_of(MK_TaskSelf());
}

osThreadState_t osThreadGetState(osThreadId_t id)
{
    const struct mk_os_thread *thread = id;

    if (mk_os_lock(id, MK_OS_THREAD) != osOK) {
        return osThreadError;
    }

    MK_TASK_STATE state = MK_TaskState(&thread->task);

    MK_SchedulerUnlock();
    switch (state) {
    case MK_TASK_RUNNING:
        return osThreadRunning;
    case MK_TASK_READY:
        return osThreadReady;
    case MK_TASK_ENDED:
        return osThreadTerminated;
    default:
        return osThreadBlocked;
    }
}

uint32_t osThreadGetStackSize(osThreadId_t id)
{
    const struct mk_os_thread *thread = id;

    return mk_os_check(id, MK_OS_THREAD) == osOK ? thread->stack_bytes : 0;
}

uint32_t osThreadGetStackSpace(osThreadId_t id)
{
    const struct mk_os_thread *thread = id;

    if (mk_os_lock(id, MK_OS_THREAD) != osOK) {
        return 0;
    }

    /* It has more than it asked for if that was tiny, and less with a guard. */
    size_t bytes = MK_TaskStackBytes(&thread->task);
    size_t used_bytes = MK_TaskStackUsed(&thread->task);

    bytes = bytes < thread->stack_bytes ? bytes : thread->stack_bytes;
    MK_SchedulerUnlock();
    return used_bytes < bytes ? bytes - used_bytes : 0;
}

osStatus_t osThreadSetPriority(osThreadId_t id, osPriority_t priority)
{
    struct mk_os_thread *thread = id;
    osStatus_t result = mk_os_lock(id, MK_OS_THREAD);

    if (result != osOK) {
        return result;
    }
    if (!is_os_priority(priority)) {
        result = osErrorParameter;
    } else if (MK_TaskSetPriority(&thread->task, MK_OS_PRIORITY(priority)) !=
               MK_OK) {
        result = osErrorResource;
    }
    MK_SchedulerUnlock();
    return result;
}

osPriority_t osThreadGetPriority(osThreadId_t id)
{
    const struct mk_os_thread *thread = id;

    if (mk_os_check(id, MK_OS_THREAD) != osOK ||
        MK_TaskState(&thread->task) == MK_TASK_ENDED) {
        return osPriorityError;
    }

    /* The native calls can take it out of the standard's range. */
    unsigned priority = MK_TaskPriority(&thread->task);

    if (priority < MK_OS_PRIORITY(osPriorityISR)) {
        return osPriorityISR;
    }
    if (priority > MK_OS_PRIORITY(osPriorityIdle)) {
        return osPriorityIdle;
    }
    return (osPriority_t)(MK_OS_PRIORITY(0) - priority);
}

osStatus_t osThreadYield(void)
{
    /* With the kernel locked there is nobody to give way to. */
    return MK_TaskYield() != MK_OK && MK_CountNesting ? osErrorISR : osOK;
}

static osStatus_t suspend_other_thread(struct mk_os_thread *thread)
{
    osStatus_t result = mk_os_lock(thread, MK_OS_THREAD);

    if (result != osOK) {
        return result;
    }
    MK_TaskSuspend(&thread->task);
    if (thread->wait) {
        MK_TaskAbortWait(&thread->task);
    }
    if (MK_TaskState(&thread->task) != MK_TASK_SUSPENDED) {
        result = osErrorResource;
    }
    MK_SchedulerUnlock();
    return result;
}

osStatus_t osThreadSuspend(osThreadId_t id)
{
    struct mk_os_thread *thread = id;

    if (mk_os_check(id, MK_OS_THREAD) != osOK ||
        &thread->task != MK_TaskSelf()) {
        return suspend_other_thread(thread);
    }
    return MK_TaskSuspend(&thread->task) == MK_OK ? osOK : osErrorResource;
}

osStatus_t osThreadResume(osThreadId_t id)
{
    struct mk_os_thread *thread = id;
    osStatus_t result = mk_os_check(id, MK_OS_THREAD);

    if (result != osOK || MK_TaskResume(&thread->task) == MK_OK) {
        return result;
    }
    result = mk_os_lock(id, MK_OS_THREAD);
    if (result != osOK) {
        return result;
    }
    if (!thread->wait || MK_TaskAbortWait(&thread->task) != MK_OK) {
        result = osErrorResource;
    }
    MK_SchedulerUnlock();
    return result;
}

/* mk_os_lock(), for a joinable thread that nobody is joining. */
static osStatus_t lock_joinable(const struct mk_os_thread *thread)
{
    osStatus_t result = mk_os_lock(thread, MK_OS_THREAD);

    if (result == osOK && (!thread->joinable || thread->being_joined)) {
        MK_SchedulerUnlock();
        return osErrorResource;
    }
    return result;
}

osStatus_t osThreadDetach(osThreadId_t id)
{
    struct mk_os_thread *thread = id;
    osStatus_t result = lock_joinable(thread);

    if (result != osOK) {
        return result;
    }
    if (MK_TaskState(&thread->task) == MK_TASK_ENDED) {
        return mk_os_end_delete(&thread->head);
    }
    thread->joinable = false;
    MK_SchedulerUnlock();
    return osOK;
}

static void stop_joining(struct mk_os_wait *wait)
{
    ((struct mk_os_thread *)wait->object)->being_joined = false;
}

osStatus_t osThreadJoin(osThreadId_t id)
{
    struct mk_os_thread *thread = id;
    struct mk_os_wait wait = { thread, stop_joining };
    osStatus_t result = lock_joinable(thread);

    if (result != osOK) {
        return result;
    }
    if (MK_TaskState(&thread->task) == MK_TASK_ENDED) {
        return mk_os_end_delete(&thread->head);
    }
    thread->being_joined = true;
    mk_os_set_wait(&wait);
    MK_SchedulerUnlock();

    MK_STATUS status = MK_TaskJoin(&thread->task, MK_FOREVER);

    MK_SchedulerLock();
    mk_os_set_wait(NULL);
    if (status == MK_OK) {
        return mk_os_end_delete(&thread->head);
    }
    stop_joining(&wait);
    MK_SchedulerUnlock();
    return mk_os_status(status, 0);
}

void osThreadExit(void)
{
    MK_TaskExit();
}

osStatus_t osThreadTerminate(osThreadId_t id)
{
    struct mk_os_thread *thread = id;
    osStatus_t result = mk_os_lock(id, MK_OS_THREAD);

    if (result == osOK) {
        result = mk_os_status(MK_TaskDelete(&thread->task), 0);
        MK_SchedulerUnlock();
    }
    return result;
}

/* With no array it only counts. */
static uint32_t list_threads(osThreadId_t *ids, uint32_t capacity)
{
    uint32_t count = 0;

    if (MK_SchedulerLock() != MK_OK) {
        return 0;
    }
    for (struct mk_os_thread *thread = os_threads; thread && count < capacity;
         thread = thread->next, count++) {
        if (ids) {
            ids[count] = thread;
        }
    }
    MK_SchedulerUnlock();
    return count;
}

uint32_t osThreadGetCount(void)
{
    return list_threads(NULL, UINT32_MAX);
}

uint32_t osThreadEnumerate(osThreadId_t *ids, uint32_t capacity)
{
    return ids ? list_threads(ids, capacity) : 0;
}
