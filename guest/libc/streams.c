/* SPDX-License-Identifier: MIT */
/*
 * stdin, stdout and stderr, which are the same three streams in every task.
 *
 * With no lock, a FILE that tasks share must not change. So to newlib the two
 * output streams are unbuffered, and lines.c buffers for each task. newlib
 * would still change them in putc() and setvbuf(), and fflush() would not reach
 * lines.c. So those three are here, and have to serve other streams as well.
 */
#include "libc.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/lock.h>
#include <unistd.h>

#define STDIN_BUFFER_BYTES 256

/* newlib's own, which its headers do not declare. */
struct newlib_part {
    const void *start;
    size_t bytes;
};

struct newlib_parts {
    struct newlib_part *parts;
    int count;
    size_t bytes;
};

int __sfvwrite_r(struct _reent *reent, FILE *stream,
                 struct newlib_parts *parts);
int __sflush_r(struct _reent *reent, FILE *stream);
int __swbuf(int c, FILE *stream);
void __sinit(struct _reent *reent);
int _read(int fd, void *data, size_t bytes);

#ifndef _REENT_CLEANUP
int _fwalk_reent(struct _reent *reent, int (*visit)(struct _reent *, FILE *));
#endif

static _READ_WRITE_RETURN_TYPE
write_console_stream(struct _reent *reent, void *stream, const char *text,
                     _READ_WRITE_BUFSIZE_TYPE bytes)
{
    (void)reent;
    return mk_lines_write(((FILE *)stream)->_file, text, bytes);
}

static bool is_console(FILE *stream)
{
    return mk_stream_tail(stream)->_write == write_console_stream;
}

static void make_console(FILE *stream)
{
    /*
     * Without __SRW, printf() would put a buffer of 1 KiB on the stack. With
     * __SLBF, newlib flushes the stream before it reads. With that _lbfsize,
     * putc() never takes its short cut.
     */
    stream->_flags = __SWR | __SRW | __SNBF | __SLBF;
    stream->_flags2 |= __SNLK;
    stream->_lbfsize = 1;
    stream->_p = stream->_bf._base = mk_stream_tail(stream)->_nbuf;
    stream->_bf._size = 1;
    mk_stream_tail(stream)->_write = write_console_stream;
}

/* Before version 4.3, newlib makes three streams for each struct _reent. */
static void share_stream(FILE **own, FILE *shared)
{
    if (*own != shared) {
        __lock_close_recursive((*own)->_lock);
        (*own)->_flags = 0;
        *own = shared;
    }
}

static bool share_streams(enum mk_libc_event event, MK_TASK *task)
{
    static char stdin_buffer[STDIN_BUFFER_BYTES];
    const struct _reent *first = mk_idle.t_Libc;

    if (event == MK_LIBC_BOOT) {
        __sinit(task->t_Libc);
        make_console(stdout);
        make_console(stderr);
        setvbuf(stdin, stdin_buffer, _IOLBF, sizeof stdin_buffer);
        stdin->_flags2 |= __SNLK;
    } else if (event == MK_LIBC_CREATE) {
        struct _reent *reent = task->t_Libc;

        __sinit(reent);
        share_stream(&reent->_stdin, first->_stdin);
        share_stream(&reent->_stdout, first->_stdout);
        share_stream(&reent->_stderr, first->_stderr);
    }
    return true;
}

MK_LIBC_HOOK(2, share_streams);

/* putc() comes here when it finds no room, with _w already lowered. */
MK_LIBC_API int __swbuf_r(struct _reent *reent, int c, FILE *stream)
{
    unsigned char byte = c;
    struct newlib_parts parts = { &(struct newlib_part){ &byte, 1 }, 1, 1 };

    stream->_w = stream->_flags & __SNBF ? 0 : stream->_w + 1;
    return __sfvwrite_r(reent, stream, &parts) ? EOF : byte;
}

MK_LIBC_API int __swbuf(int c, FILE *stream)
{
    return __swbuf_r(_impure_ptr, c, stream);
}

/* Moves a file back over what was read ahead, if it can seek. */
static void give_back_input(struct _reent *reent, FILE *stream)
{
    FILE *tail = mk_stream_tail(stream);
    int unread = stream->_r + (tail->_ub._base ? tail->_ur : 0);
    int cause = reent->_errno;

    if (unread > 0 && tail->_seek &&
        tail->_seek(reent, tail->_cookie, -unread, SEEK_CUR) != -1) {
        if (tail->_ub._base != tail->_ubuf) {
            free(tail->_ub._base);
        }
        tail->_ub._base = NULL;
        stream->_p = stream->_bf._base;
        stream->_r = 0;
    }
    stream->_flags |= __SNPT;
    reent->_errno = cause;
}

static int write_buffer(struct _reent *reent, FILE *stream)
{
    FILE *tail = mk_stream_tail(stream);
    const char *at = (char *)stream->_bf._base, *end = (char *)stream->_p;

    stream->_p = stream->_bf._base;
    stream->_w = stream->_flags & (__SLBF | __SNBF) ? 0 : stream->_bf._size;
    for (int written; at < end; at += written) {
        written = tail->_write(reent, tail->_cookie, at, end - at);
        if (written <= 0) {
            stream->_flags |= __SERR;
            return EOF;
        }
    }
    return 0;
}

/* newlib's set-up of any stream refers to this, for the end of the program. */
MK_LIBC_API int __sflush_r(struct _reent *reent, FILE *stream)
{
    MK_NEEDS(share_streams);
    if (is_console(stream)) {
        mk_lines_flush(stream->_file);
    } else if (!(stream->_flags & __SWR)) {
        give_back_input(reent, stream);
    } else if (stream->_bf._base) {
        return write_buffer(reent, stream);
    }
    return 0;
}

MK_LIBC_API int _fflush_r(struct _reent *reent, FILE *stream)
{
    int result = 0;

    if (stream->_flags) {
        bool locks = !(stream->_flags2 & __SNLK);

        if (locks) {
            _flockfile(stream);
        }
        result = __sflush_r(reent, stream);
        if (locks) {
            _funlockfile(stream);
        }
    }
    return result;
}

MK_LIBC_API int fflush(FILE *stream)
{
    if (stream) {
        return _fflush_r(_impure_ptr, stream);
    }
#ifdef _REENT_CLEANUP
    return _fwalk_sglue(_impure_ptr, _fflush_r, &__sglue);
#else
    return _fwalk_reent(_GLOBAL_REENT, _fflush_r);
#endif
}

/* The console needs no buffer, and is never buffered beyond a line. */
MK_LIBC_API int setvbuf(FILE *stream, char *buffer, int mode, size_t bytes)
{
    int flags = mode == _IONBF ? __SNBF : mode == _IOLBF ? __SLBF : 0;

    if ((!flags && mode != _IOFBF) || (mode != _IONBF && bytes > INT_MAX) ||
        fflush(stream)) {
        return EOF;
    }
    if (is_console(stream)) {
        mk_lines_set_unbuffered(stream->_file, mode == _IONBF);
        return 0;
    }
    if (mode == _IONBF) {
        buffer = (char *)mk_stream_tail(stream)->_nbuf;
        bytes = 1;
    } else if (!buffer || !bytes) {
        bytes = bytes ? bytes : BUFSIZ;
        buffer = malloc(bytes);
        flags |= __SMBF;
        if (!buffer) {
            return EOF;
        }
    }
    if (stream->_flags & __SMBF) {
        free(stream->_bf._base);
    }
    stream->_flags &= ~(__SNBF | __SLBF | __SMBF | __SOPT | __SEOF);
    stream->_flags |= flags | __SNPT;
    stream->_p = stream->_bf._base = (unsigned char *)buffer;
    stream->_bf._size = bytes;

    stream->_r = stream->_w = 0;
    stream->_lbfsize =
        stream->_flags & __SWR && mode == _IOLBF ? -(int)bytes : 0;
    if (stream->_flags & __SWR && mode == _IOFBF) {
        stream->_w = bytes;
    }
    return 0;
}

/* A system call, but here because it flushes. */
MK_LIBC_API int _read(int fd, void *data, size_t bytes)
{
    if (fd != STDIN_FILENO) {
        errno = EBADF;
        return -1;
    }

    /* For a prompt. */
    mk_lines_flush(STDERR_FILENO);
    mk_lines_flush(STDOUT_FILENO);
    return bytes ? mk_console_read(data, bytes) : 0;
}

/* newlib's writes to the file in four parts, which other lines could split. */
MK_LIBC_API void perror(const char *text)
{
    const char *cause = strerror(errno);

    if (text && *text) {
        fputs(text, stderr);
        fputs(": ", stderr);
    }
    fputs(cause, stderr);
    fputs("\n", stderr);
}
