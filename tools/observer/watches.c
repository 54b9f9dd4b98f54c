/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Following words of the guest's memory, as watch-rules.h describes. */
#include "watches.h"

#include <stdio.h>

#include "events.h"
#include "unwind.h"
#include "watermarks.h"

#define WORD_OF(address) ((address) & ~3U)

/* Memory that is used again may have a word in several shapes. */
#define MAX_TARGETS 4

/* Of pointers that are followed from one store, as a list may be long. */
#define MAX_CHAIN 256

/* Every store is tested against a bit for each word, modulo this many. */
#define FILTER_WORDS (1U << 20)

/* Beside enum watch_flag. */
#define IS_COPIED (1U << 30)
#define IS_HEARD (1U << 31)

/* An instruction's address, and how many follow it in its block. */
#define SITE(pc, left) ((void *)(uintptr_t)((pc) | (uint64_t)(left) << 32))
#define SITE_PC(site) ((uint32_t)(uintptr_t)(site))
#define SITE_LEFT(site) ((uint16_t)((uintptr_t)(site) >> 32))

/* A trap's callback has its number too. */
#define SITE_TRAP_SHIFT 48

struct word {
    uint32_t value, flags, traps;
    struct watch_target targets[MAX_TARGETS];
};

static GArray *rules, *scopes;
static GArray *fields[WATCH_MAX_SHAPES];
static struct watch_trap traps[WATCH_MAX_TRAPS];
static unsigned trap_count;

static uint8_t filter[FILTER_WORDS / 8];
static GHashTable *words;
static GHashTable *blocks[WATCH_MAX_SHAPES]; /* sets of addresses */

static uint32_t task, task_bytes;
static void (*listener)(uint32_t word);

static bool take_rule(const struct watch_rule *rule)
{
    const struct watch_field *field = &rule->field;

    switch (rule->kind) {
    case RULE_FIELD:
        if (field->shape >= WATCH_MAX_SHAPES) {
            return false;
        }
        g_array_append_val(fields[field->shape], *field);
        if (field->shape == SHAPE_TASK) {
            task_bytes = MAX(task_bytes, field->offset + field->bytes);
            watermarks_take_field(field);
        }
        return field->target.shape < WATCH_MAX_SHAPES;
    case RULE_TRAP:
        traps[trap_count++ % WATCH_MAX_TRAPS] = rule->trap;
        return trap_count <= WATCH_MAX_TRAPS &&
               rule->trap.target.shape < WATCH_MAX_SHAPES;
    case RULE_CODE:
        g_array_append_val(rules, *rule);
        return rule->code.trap < trap_count;
    case RULE_SCOPE:
        g_array_append_val(scopes, *rule);
        return true;
    case RULE_STACK:
        watermarks_take_stack(rule->stack.base, rule->stack.bytes);
        return true;
    default:
        g_array_append_val(rules, *rule);
        return rule->block.shape < WATCH_MAX_SHAPES;
    }
}

static void init(void)
{
    if (words) {
        return;
    }
    rules = g_array_new(FALSE, FALSE, sizeof(struct watch_rule));
    scopes = g_array_new(FALSE, FALSE, sizeof(struct watch_rule));
    words = g_hash_table_new(NULL, NULL);
    for (unsigned shape = 0; shape < WATCH_MAX_SHAPES; shape++) {
        fields[shape] = g_array_new(FALSE, FALSE, sizeof(struct watch_field));
        blocks[shape] = g_hash_table_new(NULL, NULL);
    }
}

bool watches_read_rules(const char *path)
{
    FILE *file = fopen(path, "rb");
    struct watch_rule rule;
    bool sound = file;

    init();
    while (sound && fread(&rule, sizeof rule, 1, file) == 1) {
        sound = take_rule(&rule);
    }
    return file && !fclose(file) && sound;
}

/* Adopting blocks. */

static inline bool may_be_watched(uint32_t address)
{
    uint32_t index = address / 4 % FILTER_WORDS;

    return filter[index / 8] >> index % 8 & 1;
}

static struct word *watched_word(uint32_t address)
{
    return may_be_watched(address)
               ? g_hash_table_lookup(words, VOID_ADDRESS(address))
               : NULL;
}

static struct word *watch_word(uint32_t address)
{
    struct word *word = watched_word(address);
    uint32_t index = address / 4 % FILTER_WORDS;

    if (!word) {
        word = g_new0(struct word, 1);
        filter[index / 8] |= 1U << index % 8;
        g_hash_table_insert(words, VOID_ADDRESS(address), word);
    }
    return word;
}

static void add_target(struct word *word, struct watch_target target)
{
    for (size_t i = 0; target.shape && i < MAX_TARGETS; i++) {
        if (!word->targets[i].shape || i == MAX_TARGETS - 1 ||
            !memcmp(&word->targets[i], &target, sizeof target)) {
            word->targets[i] = target;
            return;
        }
    }
}

static void follow(struct watch_target target, uint32_t address,
                   unsigned chain);

/* A word that irtos has no copy of is 0 there. */
static void adopt_word(uint32_t address, const struct watch_field *field,
                       unsigned chain)
{
    struct word *word = watch_word(address);
    uint32_t copy = word->flags & IS_COPIED ? word->value : 0;

    word->flags |= field->flags | (field->flags & WATCH_QUIET ? 0 : IS_COPIED);
    word->traps |= field->traps;
    word->value = read_word(address);
    add_target(word, field->target);
    follow(field->target, word->value, chain + 1);
    if (word->flags & IS_COPIED && word->value != copy) {
        EVENT(OBSERVER_WORD, time_now(), NULL, address, word->value);
    }
}

static void adopt(unsigned shape, uint32_t block, unsigned chain)
{
    g_hash_table_add(blocks[shape], VOID_ADDRESS(block));
    for (unsigned i = 0; i < fields[shape]->len; i++) {
        const struct watch_field *field =
            &g_array_index(fields[shape], struct watch_field, i);
        uint32_t start = block + field->offset;

        for (uint32_t done = 0; done < start % 4 + field->bytes; done += 4) {
            adopt_word(WORD_OF(start) + done, field, chain);
        }
    }
}

static void follow(struct watch_target target, uint32_t address, unsigned chain)
{
    uint32_t block = address - target.offset;

    if (!target.shape || !address || chain > MAX_CHAIN) {
        return;
    }
    if (target.shape == SHAPE_TEXT) {
        char text[MAX_TEXT_BYTES + 1];

        read_text(address, text);
        EVENT(OBSERVER_TEXT, time_now(), text, address);
    } else if (!g_hash_table_contains(blocks[target.shape],
                                      VOID_ADDRESS(block)) &&
               block % 4 == 0 && read_memory(block, sizeof(uint32_t))) {
        adopt(target.shape, block, chain);
    }
}

void watches_listen(uint32_t address, void (*heard)(uint32_t word))
{
    init();
    listener = heard;
    watch_word(WORD_OF(address))->flags |= IS_HEARD;
}

void watches_set_task(uint32_t block)
{
    task = block;
    if (task_bytes) {
        follow((struct watch_target){ SHAPE_TASK, 0 }, block, 0);
    }
}

/* The guest's accesses. */

static uint32_t scope_at(uint32_t pc)
{
    for (unsigned i = 0; i < scopes->len; i++) {
        const struct watch_rule *rule =
            &g_array_index(scopes, struct watch_rule, i);

        if (pc >= rule->scope.start && pc < rule->scope.end) {
            return rule->scope.number;
        }
    }
    return 0;
}

static void take_store(uint32_t address, uint32_t pc)
{
    struct word *word = watched_word(address);

    if (!word) {
        return;
    }

    uint32_t value = read_word(address);
    bool changes = value != word->value;

    word->value = value;

    /* A text may be another, at the same address. */
    for (size_t i = 0; i < MAX_TARGETS && word->targets[i].shape; i++) {
        if (changes || word->targets[i].shape == SHAPE_TEXT) {
            follow(word->targets[i], value, 0);
        }
    }
    if (word->flags & WATCH_STACK_BASE) {
        watermarks_take_base(address);
    }
    if (word->flags & IS_COPIED && (changes || word->flags & WATCH_REPEATS)) {
        uint32_t wants = value && address - task < task_bytes ? word->flags : 0;

        EVENT(OBSERVER_STORE, time_now(), NULL, address, value,
              wants & WATCH_CALLER ? unwind_to_application(pc) : 0,
              wants & WATCH_SCOPE ? unwind_search(pc, scope_at) : 0);
    }
    if (word->flags & IS_HEARD) {
        listener(address);
    }
}

static G_GNUC_NO_INLINE void take_stores(qemu_plugin_meminfo_t info,
                                         uint32_t address, void *site)
{
    uint32_t bytes = 1U << qemu_plugin_mem_size_shift(info);

    cpu_has_left(SITE_LEFT(site));
    for (uint32_t done = 0; done < address % 4 + bytes; done += 4) {
        take_store(WORD_OF(address) + done, SITE_PC(site));
    }
}

/* This runs for every store. One of 8 bytes reaches the next word too. */
static void on_store(unsigned cpu, qemu_plugin_meminfo_t info, uint64_t address,
                     void *site)
{
    if (may_be_watched(address) || may_be_watched(address + 4)) {
        take_stores(info, address, site);
    }
}

static bool springs(unsigned number, uint32_t address)
{
    const struct watch_trap *trap = &traps[number];

    if (trap->flags & WATCH_MARKED) {
        const struct word *word = watched_word(address);

        if (!word || !(word->traps >> number & 1)) {
            return false;
        }
    }
    address += trap->tested;
    switch (trap->test) {
    case TEST_CONSTANT:
        return !((read_word(address) ^ trap->operand) & ~trap->ignored);
    case TEST_OWN_ADDRESS:
        return read_word(address) == address + trap->operand;
    case TEST_NEIGHBOUR:
        return read_word(address) == read_word(address + trap->operand);
    case TEST_RUNNING_TASK:
        return task && read_word(address) == task;
    default:
        return true;
    }
}

/* The low bits of a link may be flags. */
static uint32_t length_of_chain(uint32_t link)
{
    for (uint32_t length = 0; length <= WATCH_MAX_CHAIN; length++) {
        if (!read_memory(link, sizeof link)) {
            break;
        }
        link = WORD_OF(read_word(link));
        if (!link) {
            return length;
        }
    }
    return WATCH_NO_CHAIN;
}

static void spring(unsigned number, uint32_t address, void *site)
{
    const struct watch_trap *trap = &traps[number];
    uint32_t block = address - trap->target.offset;

    cpu_has_left(SITE_LEFT(site));
    follow(trap->target, address, 0);
    if (trap->flags & WATCH_STACK_POINTER) {
        watermarks_forget(block);
    }
    EVENT(OBSERVER_TRAP, time_now(), NULL, address,
          trap->flags & WATCH_CHAIN ? length_of_chain(block)
                                    : read_word(address),
          trap->flags & WATCH_CALLER ? unwind_to_application(SITE_PC(site)) : 0,
          number, SITE_PC(site));
}

static void on_trap(unsigned cpu, qemu_plugin_meminfo_t info, uint64_t address,
                    void *site)
{
    unsigned number = (uintptr_t)site >> SITE_TRAP_SHIFT;
    uint32_t bytes = 1U << qemu_plugin_mem_size_shift(info);

    if (traps[number].flags & WATCH_NARROW && bytes >= sizeof(uint32_t)) {
        return;
    }
    for (uint32_t done = 0; done < bytes; done += 4) {
        if (springs(number, WORD_OF(address) + done)) {
            spring(number, WORD_OF(address) + done, site);
        }
    }
}

static void add_traps(struct qemu_plugin_insn *insn, void *site)
{
    uint32_t added = 0;

    for (unsigned i = 0; i < rules->len; i++) {
        const struct watch_rule *rule =
            &g_array_index(rules, struct watch_rule, i);
        uintptr_t number = rule->code.trap;

        if (rule->kind == RULE_CODE && SITE_PC(site) >= rule->code.start &&
            SITE_PC(site) < rule->code.end && !(added >> number & 1)) {
            added |= 1U << number;
            qemu_plugin_register_vcpu_mem_cb(
                insn, on_trap, QEMU_PLUGIN_CB_R_REGS,
                traps[number].flags & WATCH_LOADS ? QEMU_PLUGIN_MEM_R
                                                  : QEMU_PLUGIN_MEM_W,
                (void *)((uintptr_t)site | number << SITE_TRAP_SHIFT));
        }
    }
}

/* Memory can be read from the first translation on. */
static void adopt_first_blocks(void)
{
    cpu_has_left(0);
    adopt(SHAPE_GLOBALS, 0, 0);
    for (unsigned i = 0; i < rules->len; i++) {
        const struct watch_rule *rule =
            &g_array_index(rules, struct watch_rule, i);

        if (rule->kind == RULE_BLOCK) {
            adopt(rule->block.shape, rule->block.address, 0);
        }
    }
}

void watches_instrument(struct qemu_plugin_tb *tb)
{
    size_t count = words ? qemu_plugin_tb_n_insns(tb) : 0;

    if (count && !g_hash_table_size(blocks[SHAPE_GLOBALS])) {
        adopt_first_blocks();
    }
    for (size_t i = 0; i < count; i++) {
        struct qemu_plugin_insn *insn = qemu_plugin_tb_get_insn(tb, i);
        void *site = SITE(qemu_plugin_insn_vaddr(insn), count - 1 - i);

        qemu_plugin_register_vcpu_mem_cb(insn, on_store, QEMU_PLUGIN_CB_R_REGS,
                                         QEMU_PLUGIN_MEM_W, site);
        add_traps(insn, site);
    }
}
