/* SPDX-License-Identifier: MIT */
/*
 * newlib's system calls, and a struct _reent for each task. That gives each its
 * own errno and its own stdin, stdout and stderr, so stdio needs no lock.
 */
#include <errno.h>
#include <reent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>
#include <unistd.h>

#include "libc.h"

extern char mk_heap_start[], mk_heap_end[];

void *_sbrk(ptrdiff_t bytes);
int _write(int fd, const void *data, size_t bytes);
int _read(int fd, void *data, size_t bytes);
int _open(const char *path, int flags, int mode);
int _close(int fd);
off_t _lseek(int fd, off_t offset, int whence);
int _fstat(int fd, struct stat *status);
int _isatty(int fd);
int _gettimeofday(struct timeval *now, void *zone);
void _fini(void);

/* An application may have its own of these. */
__attribute__((weak)) int _kill(int process, int signal);
__attribute__((weak)) int _getpid(void);
__attribute__((weak)) clock_t _times(struct tms *times);
__attribute__((weak)) int _unlink(const char *path);
__attribute__((weak)) int _link(const char *from, const char *to);
__attribute__((weak)) int _stat(const char *path, struct stat *status);

/* The same as newlib's. Here, so that using errno alone links this file. */
__attribute__((weak)) int *__errno(void)
{
    return &_impure_ptr->_errno;
}

void **mk_libc_slot(void)
{
    return (void **)&_impure_ptr;
}

void *mk_libc_attach(void)
{
    struct _reent *reent = malloc(sizeof *reent);

    if (reent) {
        _REENT_INIT_PTR(reent);
    }
    return reent;
}

void mk_libc_detach(void *libc)
{
    _reclaim_reent(libc);
    free(libc);
}

/* A handler may have stopped a task in the middle of stdio. */
void mk_libc_flush(void)
{
    static bool flushing;

    mk_console_flush();
    if (!mk_in_handler() && !flushing && _impure_ptr->__sdidinit) {
        flushing = true;
        fflush(stdout);
        flushing = false;
    }
}

/*
 * Sets the task's errno. newlib would copy it there from a global of that name,
 * but another task may change that first. It stays 0, and so is never copied.
 */
static int failure(int cause)
{
    errno = cause;
    return -1;
}

void *_sbrk(ptrdiff_t bytes)
{
    static char *end = mk_heap_start;

    if (bytes > mk_heap_end - end) {
        return (void *)failure(ENOMEM);
    }
    end += bytes;
    return end - bytes;
}

int _write(int fd, const void *data, size_t bytes)
{
    if (fd != STDOUT_FILENO && fd != STDERR_FILENO) {
        return failure(EBADF);
    }
    mk_console_write(data, bytes);
    return bytes;
}

int _read(int fd, void *data, size_t bytes)
{
    if (fd != STDIN_FILENO) {
        return failure(EBADF);
    }

    /* For a prompt. Before it reads, newlib flushes only main()'s streams. */
    if (_impure_ptr->__sdidinit) {
        fflush(stdout);
    }
    return bytes ? mk_console_read(data, bytes) : 0;
}

int _open(const char *path, int flags, int mode)
{
    (void)path, (void)flags, (void)mode;
    return failure(ENOENT);
}

int _stat(const char *path, struct stat *status)
{
    (void)path, (void)status;
    return failure(ENOENT);
}

int _link(const char *from, const char *to)
{
    (void)from, (void)to;
    return failure(ENOENT);
}

int _unlink(const char *path)
{
    (void)path;
    return failure(ENOENT);
}

int _isatty(int fd)
{
    return fd >= 0 && fd <= STDERR_FILENO;
}

int _close(int fd)
{
    return _isatty(fd) ? 0 : failure(EBADF);
}

off_t _lseek(int fd, off_t offset, int whence)
{
    (void)fd, (void)offset, (void)whence;
    return failure(ESPIPE);
}

int _fstat(int fd, struct stat *status)
{
    *status = (struct stat){ .st_mode = S_IFCHR };
    return _close(fd);
}

/* The board has no calendar, so the epoch is MK_Start(). */
int _gettimeofday(struct timeval *now, void *zone)
{
    uint64_t us = MK_CountsToNs(MK_ClockCounts()) / 1000;

    (void)zone;
    *now = (struct timeval){ us / 1000000, us % 1000000 };
    return 0;
}

/* For clock(), to which all the time since MK_Start() is the program's. */
clock_t _times(struct tms *times)
{
    *times = (struct tms){ .tms_utime = MK_ClockCounts() * CLOCKS_PER_SEC /
                                        MK_ClockHz() };
    return times->tms_utime;
}

int _getpid(void)
{
    return 1;
}

/* Where raise() ends up if the signal has no handler. */
int _kill(int process, int signal)
{
    (void)process;
    MK_Panic("signal %d", signal);
}

void _exit(int status)
{
    MK_Exit(status);
}

void _fini(void)
{
}
