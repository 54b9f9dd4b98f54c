/* SPDX-License-Identifier: MIT */
/* The C++ library from several tasks at once. */
#include <cstdio>
#include <iostream>
#include <stdexcept>
#include <string>

#include <irtos/irtos.h>

extern "C" {
#include "harness.h"
}

static void run_two(void (*entry)(void *))
{
    MK_TASK *a = spawn("a", entry, 200), *b = spawn("b", entry, 200);

    OK(MK_TaskJoin(a, MK_FOREVER));
    OK(MK_TaskJoin(b, MK_FOREVER));
}

static int begun;

/* The first construction throws, or never ends, if the case asks for that. */
struct Slow {
    enum Start {
        PLAIN,
        THROW,
        STALL
    };
    bool ready = false;

    explicit Slow(Start first)
    {
        bool is_first = !begun++;

        MK_TaskSleep(is_first && first == STALL ? MK_FOREVER : 5);
        if (is_first && first == THROW) {
            throw std::runtime_error("not yet");
        }
        ready = true;
    }
};

template <Slow::Start first> static void use_static(void *name)
{
    try {
        static Slow slow(first);

        MK_ASSERT(slow.ready);
        note_name(name);
    } catch (const std::exception &) {
        note('!');
    }
}

CASE(a_static_object_is_constructed_once)
{
    run_two(use_static<Slow::PLAIN>);
    EXPECT(begun, 1);
    expect_notes("ab");
}

CASE(a_constructor_that_throws_is_tried_again)
{
    run_two(use_static<Slow::THROW>);
    EXPECT(begun, 2);
    expect_notes("!b");
}

CASE(a_deleted_constructor_is_replaced)
{
    MK_TASK *first = spawn("a", use_static<Slow::STALL>, 2);
    MK_TASK *second = spawn("b", use_static<Slow::STALL>, 1);

    EXPECT(MK_TaskPriority(first), 1);
    OK(MK_TaskDelete(first));
    OK(MK_TaskJoin(second, MK_FOREVER));
    expect_notes("b");
}

/* Each of two constructors needs the other's object. */
template <bool first> static int circular()
{
    static int object = (MK_TaskSleep(1), circular<!first>());

    return object;
}

static void use_circular(void *name)
{
    note(*static_cast<const char *>(name) == 'a' ? circular<true>()
                                                 : circular<false>());
}

HOSTED_CASE(constructors_in_a_circle)
{
    run_two(use_circular);
}

static void construct_when_idle()
{
    static int calls = ++begun;

    EXPECT(calls, 1);
}

IDLE_HOOK(the_idle_hook_constructs_an_object, construct_when_idle, 2048)

CASE(the_idle_hook_constructs_an_object)
{
    OK(MK_TaskSleep(5));
    EXPECT(begun, 1);
}

static void rethrow_own(void *name)
{
    try {
        try {
            throw std::string(static_cast<const char *>(name));
        } catch (...) {
            MK_TaskSleep(2);
            throw;
        }
    } catch (const std::string &caught) {
        MK_ASSERT(caught == static_cast<const char *>(name));
        note_name(name);
    }
}

CASE(each_task_rethrows_its_own_exception)
{
    run_two(rethrow_own);
    expect_notes("ab");
}

struct Noted {
    char letter = '?';

    ~Noted()
    {
        note(letter);
    }
};

static void use_thread_local(void *name)
{
    thread_local Noted noted;

    noted.letter = *static_cast<const char *>(name);
    MK_TaskSleep(1);
}

CASE(a_thread_local_object_ends_with_its_task)
{
    run_two(use_thread_local);
    expect_notes("ab");
}

static void print_in_pieces(void *name)
{
    std::cout << static_cast<const char *>(name);
    MK_TaskSleep(1);
    std::cout << ' ' << 42 << std::endl;
}

HOSTED_CASE(printing_with_cout)
{
    run_two(print_in_pieces);
}
