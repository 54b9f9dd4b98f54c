/* SPDX-License-Identifier: MIT */
/* Whether a program fits a board. */
#include "boards.h"

/* In the M profile's map, external RAM lies between two regions of devices. */
#define PERIPHERALS 0x40000000U
#define EXTERNAL_RAM 0x60000000U
#define EXTERNAL_DEVICES 0xA0000000U

static const char *const architecture_names[] = {
    [ARCHITECTURE_UNKNOWN] = "a Cortex-M",
    [ARCHITECTURE_CLASSIC] = "the ARM instruction set",
    [ARCHITECTURE_V6M] = "ARMv6-M",
    [ARCHITECTURE_V7M] = "ARMv7-M",
    [ARCHITECTURE_V7EM] = "ARMv7E-M",
    [ARCHITECTURE_V8M] = "ARMv8-M",
};

static const char *const fpu_names[] = {
    [FPU_NONE] = "none",
    [FPU_V4] = "FPv4",
    [FPU_V5] = "FPv5",
};

bool fit_is_among_devices(uint32_t address)
{
    return (address >= PERIPHERALS && address < EXTERNAL_RAM) ||
           address >= EXTERNAL_DEVICES;
}

/* The memory or the alias that has an address, or else one of no bytes. */
static struct region memory_at(const struct board *candidate, uint32_t address)
{
    for (const struct region *ram = candidate->more_ram; ram && ram->bytes;
         ram++) {
        if (region_has(*ram, address)) {
            return *ram;
        }
    }
    for (const struct alias *alias = candidate->aliases;
         alias && alias->region.bytes; alias++) {
        if (region_has(alias->region, address)) {
            return alias->region;
        }
    }
    return region_has(candidate->flash, address) ? candidate->flash
           : region_has(candidate->ram, address) ? candidate->ram
                                                 : (struct region){ 0 };
}

uint64_t fit_room_at(const struct board *candidate, uint32_t address)
{
    uint64_t end = address;

    while (end <= UINT32_MAX && memory_at(candidate, end).bytes) {
        end = region_end(memory_at(candidate, end));
    }
    return end - address;
}

uint32_t fit_original(const struct board *candidate, uint32_t address)
{
    for (const struct alias *alias = candidate->aliases;
         alias && alias->region.bytes; alias++) {
        if (region_has(alias->region, address)) {
            return address - alias->region.start + alias->original;
        }
    }
    return address;
}

/* The start of the memory that `address` would be in, if that were larger. */
static uint32_t base_of(uint32_t address)
{
    return address & ~(16U * MIB - 1);
}

/* Whether the board lacks `region`, which is the program's `what`. */
static enum misfit check_memory(const struct board *candidate,
                                struct region region, const char *what,
                                char **why)
{
    uint32_t base = base_of(region.start);
    uint64_t room = fit_room_at(candidate, base);

    if (fit_room_at(candidate, region.start) >= region.bytes) {
        return MISFIT_NONE;
    }
    if (!room) {
        *why = g_strdup_printf("%s is at 0x%08x, where the board has no memory",
                               what, region.start);
        return MISFIT_NO_MEMORY;
    }

    g_autofree char *has = text_size(room);

    *why = g_strdup_printf("%s ends at 0x%08" G_GINT64_MODIFIER
                           "x, and the board has only %s at 0x%08x",
                           what, region_end(region), has, base);
    return MISFIT_SMALL_MEMORY;
}

static enum misfit check_memories(const struct board *candidate,
                                  const struct needs *needs, char **why)
{
    for (unsigned i = 0; i < needs->extents->len; i++) {
        const struct extent *extent =
            &g_array_index(needs->extents, struct extent, i);

        if (extent->is_optional &&
            !fit_room_at(candidate, extent->region.start)) {
            continue;
        }

        enum misfit misfit =
            check_memory(candidate, extent->region, extent->name, why);

        if (misfit != MISFIT_NONE) {
            return misfit;
        }
    }

    /* The first push goes below the pointer. */
    struct region pushed = { needs->stack_top - sizeof(uint32_t),
                             sizeof(uint32_t) };

    return needs->stack_top ? check_memory(candidate, pushed, "its stack", why)
                            : MISFIT_NONE;
}

static enum misfit check(const struct board *candidate,
                         const struct needs *needs, char **why)
{
    const struct core *core = candidate->core;
    struct target wanted = needs->target;

    if (candidate->processor != needs->processor ||
        wanted.architecture > core->target.architecture) {
        bool is_classic = !needs->processor->vectors_property;

        *why = g_strdup_printf(
            "it is built for %s, which the %s does not run",
            architecture_names[is_classic ? ARCHITECTURE_CLASSIC
                                          : wanted.architecture],
            core->name);
        return MISFIT_CORE;
    }
    if (!needs->extents) {
        return MISFIT_NONE;
    }
    if (wanted.fpu > core->target.fpu) {
        *why = g_strdup_printf(
            "it is built for an FPU, the %s, and the %s has %s",
            fpu_names[wanted.fpu], core->name, fpu_names[core->target.fpu]);
        return MISFIT_FPU;
    }
    return check_memories(candidate, needs, why);
}

enum misfit fit_check(const struct board *candidate, const struct needs *needs,
                      char **why)
{
    g_autofree char *unwanted = NULL;

    return check(candidate, needs, why ?: &unwanted);
}

bool fit_has_core(const struct needs *needs)
{
    for (const struct board *const *each = boards; *each; each++) {
        if (fit_check(*each, needs, NULL) != MISFIT_CORE) {
            return true;
        }
    }
    return false;
}

struct sightings {
    const struct region *landmarks;
    uint32_t seen;
};

static void take_constant(void *data, uint32_t value)
{
    struct sightings *sightings = data;

    for (unsigned i = 0; sightings->landmarks[i].bytes; i++) {
        sightings->seen |= region_has(sightings->landmarks[i], value) << i;
    }
}

uint32_t fit_landmarks(const struct board *candidate, const uint8_t *code,
                       size_t bytes)
{
    struct sightings sightings = { candidate->landmarks, 0 };

    if (candidate->landmarks) {
        candidate->processor->find_constants(code, bytes, take_constant,
                                             &sightings);
    }
    return sightings.seen;
}
