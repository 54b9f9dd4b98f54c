/* SPDX-License-Identifier: MIT */
/* newlib's system calls. An application may have its own of any of them. */
#include <errno.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>
#include <unistd.h>

#include "libc.h"

void *_sbrk(ptrdiff_t bytes);
int _open(const char *path, int flags, int mode);
int _close(int fd);
off_t _lseek(int fd, off_t offset, int whence);
int _fstat(int fd, struct stat *status);
int _isatty(int fd);
int _gettimeofday(struct timeval *now, void *zone);
int _kill(int process, int signal);
int _getpid(void);
clock_t _times(struct tms *times);
int _unlink(const char *path);
int _link(const char *from, const char *to);
int _stat(const char *path, struct stat *status);
int _getentropy(void *buffer, size_t bytes);
void _fini(void);

/*
 * Sets the task's errno. newlib would copy it there from a global of that name,
 * but another task may change that first. It stays 0, and so is never copied.
 */
static int failure(int cause)
{
    errno = cause;
    return -1;
}

MK_LIBC_API void *_sbrk(ptrdiff_t bytes)
{
    static char *end = mk_heap_start;

    if (bytes > mk_heap_end - end) {
        return (void *)failure(ENOMEM);
    }
    end += bytes;
    return end - bytes;
}

static bool drain_console(enum mk_libc_event event, MK_TASK *unused)
{
    (void)unused;
    if (event == MK_LIBC_STOP) {
        mk_console_flush();
    }
    return true;
}

MK_LIBC_HOOK(4, drain_console);

int mk_write_console(int fd, const void *data, size_t bytes)
{
    MK_NEEDS(drain_console);
    if (fd != STDOUT_FILENO && fd != STDERR_FILENO) {
        return failure(EBADF);
    }
    mk_console_write(data, bytes);
    return bytes;
}

MK_LIBC_API int _write(int fd, const void *data, size_t bytes)
    __attribute__((alias("mk_write_console")));

MK_LIBC_API int _open(const char *path, int flags, int mode)
{
    (void)path, (void)flags, (void)mode;
    return failure(ENOENT);
}

MK_LIBC_API int _stat(const char *path, struct stat *status)
{
    (void)path, (void)status;
    return failure(ENOENT);
}

MK_LIBC_API int _link(const char *from, const char *to)
{
    (void)from, (void)to;
    return failure(ENOENT);
}

MK_LIBC_API int _unlink(const char *path)
{
    (void)path;
    return failure(ENOENT);
}

MK_LIBC_API int _isatty(int fd)
{
    return fd >= 0 && fd <= STDERR_FILENO;
}

MK_LIBC_API int _close(int fd)
{
    return _isatty(fd) ? 0 : failure(EBADF);
}

MK_LIBC_API off_t _lseek(int fd, off_t offset, int whence)
{
    (void)fd, (void)offset, (void)whence;
    return failure(ESPIPE);
}

MK_LIBC_API int _fstat(int fd, struct stat *status)
{
    *status = (struct stat){ .st_mode = S_IFCHR };
    return _close(fd);
}

/* The board has no calendar, so the epoch is MK_Start(). */
MK_LIBC_API int _gettimeofday(struct timeval *now, void *zone)
{
    uint64_t us = MK_CountsToNs(MK_ClockCounts()) / 1000;

    (void)zone;
    *now = (struct timeval){ us / 1000000, us % 1000000 };
    return 0;
}

/* For clock(), to which all the time since MK_Start() is the program's. */
MK_LIBC_API clock_t _times(struct tms *times)
{
    *times = (struct tms){ .tms_utime = MK_ClockCounts() * CLOCKS_PER_SEC /
                                        MK_ClockHz() };
    return times->tms_utime;
}

/* The chip has no source of random numbers. */
MK_LIBC_API int _getentropy(void *buffer, size_t bytes)
{
    (void)buffer, (void)bytes;
    return failure(ENOSYS);
}

MK_LIBC_API int _getpid(void)
{
    return 1;
}

/* Where raise() ends up if the signal has no handler. */
MK_LIBC_API int _kill(int process, int signal)
{
    (void)process;
    MK_Panic("signal %d", signal);
}

MK_LIBC_API void _exit(int status)
{
    MK_Exit(status);
}

MK_LIBC_API void _fini(void)
{
}
