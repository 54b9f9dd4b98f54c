/* SPDX-License-Identifier: MIT */
/*
 * --flash: a file that holds both flash parts from one run to the next.
 *
 * The file is each of the board's parts in turn, with no header. QEMU writes
 * each change through, so even a run that is killed keeps what it wrote. Only
 * the guest ever changes a file that exists.
 */
#include "flash.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "segments.h"

/* Where a part begins in the file. With NULL, the size of the file. */
static int offset_of(const struct flash_part *part)
{
    int offset = 0;

    for (const struct flash_part *at = board->flash_parts;
         at->bytes && at != part; at++) {
        offset += at->bytes;
    }
    return offset;
}

static int file_bytes(void)
{
    return offset_of(NULL);
}

/* Such as "4 MiB of NOR flash, then 1 MiB of NAND". */
static char *describe_file(void)
{
    GString *text = g_string_new(NULL);

    for (const struct flash_part *part = board->flash_parts; part->bytes;
         part++) {
        g_string_append_printf(
            text, text->len ? ", then %g MiB of %s" : "%g MiB of %s flash",
            part->bytes / 0x1p20, part->name);
    }
    return g_string_free(text, FALSE);
}

G_GNUC_NORETURN static void fail_to(const char *verb, const char *path,
                                    int error)
{
    fail(EXIT_BAD_INPUT, "--flash: cannot %s %s: %s", verb, path,
         g_strerror(error));
}

/* The file appears whole or not at all, and never in location of another. */
static void create_erased(const char *path)
{
    g_autofree char *temporary = g_strconcat(path, ".XXXXXX", NULL);
    g_autofree char *bytes = g_strnfill(file_bytes(), (char)ERASED);
    int fd = g_mkstemp_full(temporary, O_WRONLY | O_CLOEXEC, 0666);
    FILE *file = fd < 0 ? NULL : fdopen(fd, "wb");

    if (!file) {
        fail_to("create", path, errno);
    }

    bool written = fwrite(bytes, file_bytes(), 1, file) == 1;

    /* Some file systems have no hard links, and others no such rename. */
    bool placed =
        !fclose(file) && written &&
        (!link(temporary, path) ||
         !renameat2(AT_FDCWD, temporary, AT_FDCWD, path, RENAME_NOREPLACE));
    int error = errno;

    unlink(temporary);
    if (placed) {
        warn("made %s, with both flash parts erased", path);
    } else if (error != EEXIST) {
        fail_to("create", path, error);
    }
}

/* The lock lasts as long as the descriptor, or QEMU's copy of it. */
static int open_locked(const char *path)
{
    struct stat status;

    if (!*path) {
        fail(EXIT_BAD_INPUT, "--flash: the file's name is empty");
    }
    if (stat(path, &status) && errno == ENOENT) {
        create_erased(path);
    }
    if (stat(path, &status)) {
        fail_to("open", path, errno);
    }
    if (!S_ISREG(status.st_mode)) {
        fail(EXIT_BAD_INPUT, "--flash: %s is not a regular file", path);
    }
    if (status.st_size != file_bytes()) {
        fail(EXIT_BAD_INPUT,
             "--flash: %s has %jd bytes, and a flash file has %d (%s); name a "
             "new file to have one made",
             path, (intmax_t)status.st_size, file_bytes(), describe_file());
    }

    int fd = open(path, O_RDWR | O_CLOEXEC);

    if (fd < 0) {
        fail_to("write", path, errno);
    }
    if (flock(fd, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK) {
        fail(EXIT_BAD_INPUT, "--flash: another run is using %s", path);
    }
    return fd;
}

/*
 * QEMU refuses -bios beside a drive, so this removes -bios. Returns its file.
 */
static char *take_boot_image(struct qemu *qemu)
{
    unsigned index;

    if (!g_ptr_array_find_with_equal_func(qemu->argv, "-bios", g_str_equal,
                                          &index)) {
        return NULL;
    }
    g_ptr_array_remove_index(qemu->argv, index);
    return g_ptr_array_steal_index(qemu->argv, index);
}

static bool is_same_file(const char *one, const char *other)
{
    struct stat a, b;

    return !stat(one, &a) && !stat(other, &b) && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

/*
 * QEMU's loader puts the image in the part's memory, and not in its drive. So
 * the image covers the start of the part for this run, and the file keeps what
 * lies beneath.
 */
static void lay_image_over(struct qemu *qemu, const char *image_path,
                           const struct flash_part *part, const char *contents,
                           const char *path)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GMappedFile) file = g_mapped_file_new(image_path, FALSE, &error);

    fail_on(error);

    const char *image = g_mapped_file_get_contents(file);
    const char *beneath = contents + offset_of(part);
    size_t bytes = g_mapped_file_get_length(file), hidden = 0;
    g_autofree char *shared = NULL;

    if (!bytes || bytes > (size_t)part->bytes) {
        fail(EXIT_BAD_INPUT,
             "the image has %zu bytes, and the %s flash takes 1 to %d", bytes,
             part->name, part->bytes);
    }
    for (size_t i = 0; i < bytes; i++) {
        hidden += (guchar)beneath[i] != ERASED && beneath[i] != image[i];
    }
    if (hidden) {
        warn("the image covers the first %zu bytes of the %s flash, so this "
             "run does not see what %s has there",
             bytes, part->name, path);
    }
    close(qemu_share_bytes(qemu, image, bytes, &shared));
    qemu_add_option(qemu, "-device", "loader,addr=%u,force-raw=on,file=%s",
                    board->flash.start, shared);
}

void flash_attach(struct qemu *qemu, const char *path, bool swapped)
{
    static char *first_contents;
    const struct flash_part *parts = board->flash_parts;
    g_autofree char *image = take_boot_image(qemu);
    g_autofree char *shared = NULL;

    if (first_contents) {
        close(qemu_share_bytes(qemu, first_contents, file_bytes(), &shared));
    } else {
        int fd = open_locked(path);

        first_contents = g_malloc(file_bytes());
        errno = EIO;
        if (read(fd, first_contents, file_bytes()) != file_bytes()) {
            fail_to("read", path, errno);
        }
        shared = g_strdup_printf("/dev/fd/%d", qemu_share_descriptor(qemu, fd));
        close(fd);
    }

    /* QEMU's own lock would not let two drives share a file. */
    for (size_t i = 0; parts[i].bytes; i++) {
        qemu_add_option(qemu, "-drive",
                        "if=pflash,index=%zu,format=raw,offset=%d,size=%d,"
                        "file.locking=off,file.filename=%s",
                        i, offset_of(&parts[i]), parts[i].bytes, shared);
    }

    /* Given as the program too, the file boots as it is. */
    if (image && !is_same_file(image, path)) {
        lay_image_over(qemu, image, &parts[swapped], first_contents, path);
    }
}
