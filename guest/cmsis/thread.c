/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: threads. */
#include "cmsis.h"

/* An application need only align cb_mem to 4, and a task is aligned to 8. */
#define THREAD_BLOCK_BYTES (sizeof(struct mk_os_thread) + 4)

_Static_assert(THREAD_BLOCK_BYTES <= MK_OS_THREAD_BYTES, "see irtos/cmsis.h");

/* The newest first. The scheduler's lock guards the list. */
static struct mk_os_thread *os_threads;

/* The link that points to a thread that is in the list. */
static struct mk_os_thread **link_to_thread(const struct mk_os_thread *thread)
{
    struct mk_os_thread **link = &os_threads;

    while (*link != thread) {
        link = &(*link)->next;
    }
    return link;
}

/* Whether a task waits for this one in osThreadJoin(). Preemption is off. */
static bool has_joiner(const MK_TASK *task)
{
    const MK_LINK *waiters = &task->t_Ending.waiters;

    for (MK_LINK *link = waiters->next; link != waiters; link = link->next) {
        if (MK_OS_IS_WAITING(MK_CONTAINER(link, MK_TASK, t_WaitNode.link))) {
            return true;
        }
    }
    return false;
}

/*
 * The one way out, whether it returned, exited, or was deleted by either API.
 * A joiner that waits is about to be woken, and has nothing left to do.
 */
static void on_thread_end(MK_TASK *task)
{
    if (!MK_OS_IS_THREAD(task)) {
        return;
    }

    struct mk_os_thread *thread = mk_os_id_of(task);

    *link_to_thread(thread) = thread->next;
    if (!thread->joinable || has_joiner(task)) {
        mk_os_retire(&thread->head);
    }
}

/* mk_os_check() for the id of a thread or of a native task. */
static MK_INLINE osStatus_t check_task(osThreadId_t id, MK_TASK **task)
{
    if (MK_CountNesting) {
        *task = NULL;
        return osErrorISR;
    }
    *task = mk_os_task_of(id);
    return *task ? osOK : osErrorParameter;
}

/* The same, and after osOK the caller has called mk_preempt_lock(). */
static osStatus_t lock_task(osThreadId_t id, MK_TASK **task)
{
    mk_preempt_lock();

    osStatus_t result = check_task(id, task);

    if (result != osOK) {
        mk_preempt_unlock();
    }
    return result;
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
        MK_OS_IS_THREAD(&thread->task) = true;
        thread->stack_bytes = asked_bytes;
        thread->joinable = attr->attr_bits & osThreadJoinable;
        thread->next = os_threads;
        os_threads = thread;
    }
    return mk_os_end_new(&memory, MK_OS_THREAD, status);
}

MK_TASK *MK_OsThreadTask(void *thread_id)
{
    return mk_os_task_of(thread_id);
}

const char *osThreadGetName(osThreadId_t id)
{
    const MK_TASK *task = mk_os_task_of(id);

    return task && !MK_OS_IS_THREAD(task) ? task->t_Account.name
                                          : mk_os_name(id, MK_OS_THREAD);
}

osThreadId_t osThreadGetId(void)
{
    return mk_os_id_of(mk_cpu.current);
}

osThreadState_t osThreadGetState(osThreadId_t id)
{
    MK_TASK *task;

    if (lock_task(id, &task) != osOK) {
        return osThreadError;
    }

    MK_TASK_STATE state = MK_TaskState(task);

    mk_preempt_unlock();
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

static uint32_t asked_stack_bytes(MK_TASK *task)
{
    return MK_OS_IS_THREAD(task)
               ? MK_CONTAINER(task, struct mk_os_thread, task)->stack_bytes
               : MK_TaskStackBytes(task);
}

uint32_t osThreadGetStackSize(osThreadId_t id)
{
    MK_TASK *task;

    return check_task(id, &task) == osOK ? asked_stack_bytes(task) : 0;
}

uint32_t osThreadGetStackSpace(osThreadId_t id)
{
    MK_TASK *task;
    size_t bytes = 0, used_bytes = 0;

    /* The scheduler's lock lets the tick in, as a long stack takes time. */
    if (MK_SchedulerLock() != MK_OK) {
        return 0;
    }
    if (check_task(id, &task) == osOK) {
        /* It has more than it asked for if that was tiny, and less with a
         * guard. */
        bytes = MK_TaskStackBytes(task);
        bytes =
            bytes < asked_stack_bytes(task) ? bytes : asked_stack_bytes(task);
        used_bytes = MK_TaskStackUsed(task);
    }
    MK_SchedulerUnlock();
    return used_bytes < bytes ? bytes - used_bytes : 0;
}

osStatus_t osThreadSetPriority(osThreadId_t id, osPriority_t priority)
{
    MK_TASK *task;
    osStatus_t result = lock_task(id, &task);

    if (result != osOK) {
        return result;
    }
    if (!is_os_priority(priority)) {
        result = osErrorParameter;
    } else if (MK_TaskSetPriority(task, MK_OS_PRIORITY(priority)) != MK_OK) {
        result = osErrorResource;
    }
    mk_preempt_unlock();
    return result;
}

osPriority_t osThreadGetPriority(osThreadId_t id)
{
    MK_TASK *task;

    if (check_task(id, &task) != osOK || task->t_Blocked & MK_ENDED) {
        return osPriorityError;
    }

    /* The native calls can take it out of the standard's range. */
    unsigned priority = task->t_Priority;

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

static MK_NOINLINE osStatus_t suspend_other_task(osThreadId_t id)
{
    MK_TASK *task;
    osStatus_t result = lock_task(id, &task);

    if (result != osOK) {
        return result;
    }
    MK_TaskSuspend(task);
    if (MK_OS_IS_WAITING(task)) {
        MK_TaskAbortWait(task);
    }
    if (MK_TaskState(task) != MK_TASK_SUSPENDED) {
        result = osErrorResource;
    }
    mk_preempt_unlock();
    return result;
}

osStatus_t osThreadSuspend(osThreadId_t id)
{
    MK_TASK *task;

    if (MK_UNLIKELY(check_task(id, &task) != osOK || task != mk_cpu.current)) {
        return suspend_other_task(id);
    }
    return MK_TaskSuspend(task) == MK_OK ? osOK : osErrorResource;
}

static MK_NOINLINE osStatus_t cut_wait_short(osThreadId_t id)
{
    MK_TASK *task;
    osStatus_t result = lock_task(id, &task);

    if (result != osOK) {
        return result;
    }
    if (!MK_OS_IS_WAITING(task) || MK_TaskAbortWait(task) != MK_OK) {
        result = osErrorResource;
    }
    mk_preempt_unlock();
    return result;
}

osStatus_t osThreadResume(osThreadId_t id)
{
    MK_TASK *task;

    if (MK_UNLIKELY(check_task(id, &task) != osOK ||
                    MK_TaskResume(task) != MK_OK)) {
        return cut_wait_short(id);
    }
    return osOK;
}

/* lock_task(), for a joinable thread that nobody is joining. */
static osStatus_t lock_joinable(struct mk_os_thread *thread)
{
    MK_TASK *task;
    osStatus_t result = lock_task(thread, &task);

    if (result == osOK &&
        (!MK_OS_IS_THREAD(task) || !thread->joinable || has_joiner(task))) {
        mk_preempt_unlock();
        return osErrorResource;
    }
    return result;
}

/* Undoes lock_joinable(), and frees a thread that has ended. */
static osStatus_t free_ended_thread(struct mk_os_thread *thread)
{
    MK_STATUS status = MK_SchedulerLock();

    mk_preempt_unlock();
    return status == MK_OK ? mk_os_end_delete(&thread->head) : osError;
}

osStatus_t osThreadDetach(osThreadId_t id)
{
    struct mk_os_thread *thread = id;
    osStatus_t result = lock_joinable(thread);

    if (result != osOK) {
        return result;
    }
    if (MK_TaskState(&thread->task) == MK_TASK_ENDED) {
        return free_ended_thread(thread);
    }
    thread->joinable = false;
    mk_preempt_unlock();
    return osOK;
}

osStatus_t osThreadJoin(osThreadId_t id)
{
    struct mk_os_thread *thread = id;
    osStatus_t result = lock_joinable(thread);

    if (result != osOK) {
        return result;
    }
    if (MK_TaskState(&thread->task) == MK_TASK_ENDED) {
        return free_ended_thread(thread);
    }
    if (&thread->task == mk_cpu.current) {
        mk_preempt_unlock();
        return osErrorResource;
    }

    MK_STATUS status = MK_OS_WAIT(
        MK_FOREVER, mk_os_unlock_and_wait(&thread->task.t_Ending, MK_FOREVER));

    mk_os_free_retired();
    return mk_os_status(status, 0);
}

void osThreadExit(void)
{
    MK_TaskExit();
}

osStatus_t osThreadTerminate(osThreadId_t id)
{
    if (MK_SchedulerLock() != MK_OK) {
        return MK_CountNesting ? osErrorISR : osError;
    }

    MK_TASK *task = mk_os_task_of(id);
    osStatus_t result =
        task ? mk_os_status(MK_TaskDelete(task), 0) : osErrorParameter;

    MK_SchedulerUnlock();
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
