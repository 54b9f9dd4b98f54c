/*
 * Saving a machine's state to a file, and loading it
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef QTEST_MIGRATE_H
#define QTEST_MIGRATE_H

#include "libqtest-single.h"
#include "qobject/qdict.h"
#include "guest.h"

static inline void wait_for_migration(void)
{
    alarm(120);
    for (bool done = false; !done; g_usleep(1000)) {
        g_autoptr(QDict) reply = qtest_qmp_assert_success_ref(global_qtest,
            "{'execute': 'query-migrate'}");
        const char *status = qdict_get_try_str(reply, "status");

        g_assert_cmpstr(status, !=, "failed");
        done = !g_strcmp0(status, "completed");
    }
}

static inline void G_GNUC_PRINTF(1, 2) migrate(const char *format, ...)
{
    va_list ap;

    va_start(ap, format);
    qtest_vqmp_assert_success(global_qtest, format, ap);
    va_end(ap);
    wait_for_migration();
}

static inline const char *save(void)
{
    const char *path = scratch_file("", 0);
    g_autofree char *uri = g_strconcat("file:", path, NULL);

    migrate("{'execute': 'migrate', 'arguments': {'uri': %s}}", uri);
    qtest_end();
    return path;
}

static inline void load(const char *scheme, const char *path)
{
    g_autofree char *uri = g_strconcat(scheme, path, NULL);

    migrate("{'execute': 'migrate-incoming', 'arguments': {'uri': %s}}", uri);
}

#endif
