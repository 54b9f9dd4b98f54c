/* SPDX-License-Identifier: MIT */
/* Where the members and elements of an object are, by its DWARF type. */
#include "layout.h"

#define POINTER_BYTES 4

/* `target` may be `die`. */
static bool follow(Dwarf_Die *die, unsigned name, Dwarf_Die *target)
{
    Dwarf_Attribute attribute;

    return dwarf_formref_die(dwarf_attr_integrate(die, name, &attribute),
                             target);
}

static bool number_of(Dwarf_Die *die, unsigned name, Dwarf_Word *number)
{
    Dwarf_Attribute attribute;

    return !dwarf_formudata(dwarf_attr(die, name, &attribute), number);
}

static bool is_alias(Dwarf_Die *type)
{
    int tag = dwarf_tag(type);

    return tag == DW_TAG_typedef || tag == DW_TAG_const_type ||
           tag == DW_TAG_volatile_type || tag == DW_TAG_restrict_type ||
           tag == DW_TAG_atomic_type || tag == DW_TAG_packed_type;
}

static void complete(const struct declarations *index, Dwarf_Die *type)
{
    /* -fdebug-types-section leaves a stub, which leads to a type unit. */
    if (dwarf_hasattr(type, DW_AT_signature)) {
        follow(type, DW_AT_signature, type);
    }
    if (dwarf_hasattr(type, DW_AT_declaration)) {
        FOR_EACH_NAMED(other, index->types, dwarf_diename(type))
        {
            if (dwarf_tag(other) != DW_TAG_typedef) {
                *type = *other;
                return;
            }
        }
    }
}

bool layout_of_type(const struct declarations *index, Dwarf_Die *type,
                    uint32_t offset, struct object *object)
{
    *object = (struct object){ index, offset, *type, *type, 0, 0 };
    for (unsigned depth = 0; is_alias(&object->type); depth++) {
        if (depth == LAYOUT_MAX_DEPTH ||
            !follow(&object->type, DW_AT_type, &object->type)) {
            return false;
        }
    }
    complete(index, &object->type);
    return true;
}

bool layout_of(const struct declarations *index, Dwarf_Die *die,
               uint32_t offset, struct object *object)
{
    Dwarf_Die type;

    return follow(die, DW_AT_type, &type) &&
           layout_of_type(index, &type, offset, object);
}

uint32_t layout_bytes(struct object *object)
{
    struct object inner = *object;
    uint64_t elements = 1;
    uint32_t count;
    Dwarf_Word bytes;

    if (object->bit_field_bytes) {
        return object->bit_field_bytes;
    }
    for (unsigned depth = 0; dwarf_tag(&inner.type) == DW_TAG_array_type;
         depth++) {
        if (depth == LAYOUT_MAX_DEPTH ||
            !layout_element(&inner, &inner, &count) ||
            (elements *= count) > UINT32_MAX) {
            return 0;
        }
    }
    if (!number_of(&inner.type, DW_AT_byte_size, &bytes)) {
        bytes = layout_is_pointer(&inner) ? POINTER_BYTES : 0;
    }
    return bytes <= UINT32_MAX && elements * bytes <= UINT32_MAX
               ? elements * bytes
               : 0;
}

bool layout_is_pointer(struct object *object)
{
    int tag = dwarf_tag(&object->type);

    return tag == DW_TAG_pointer_type || tag == DW_TAG_reference_type;
}

bool layout_is_signed(struct object *object)
{
    struct object base = *object;
    Dwarf_Word encoding;

    return (dwarf_tag(&base.type) != DW_TAG_enumeration_type ||
            layout_of(base.index, &object->type, 0, &base)) &&
           number_of(&base.type, DW_AT_encoding, &encoding) &&
           (encoding == DW_ATE_signed || encoding == DW_ATE_signed_char);
}

bool layout_is_float(struct object *object)
{
    Dwarf_Word encoding;

    return number_of(&object->type, DW_AT_encoding, &encoding) &&
           encoding == DW_ATE_float;
}

bool layout_target(struct object *pointer, struct object *target)
{
    return layout_is_pointer(pointer) &&
           layout_of(pointer->index, &pointer->type, 0, target);
}

/* `element` may be `array`. */
bool layout_element(struct object *array, struct object *element,
                    uint32_t *count)
{
    unsigned dimensions = 0;
    Dwarf_Die range;
    Dwarf_Word number;

    if (dwarf_tag(&array->type) != DW_TAG_array_type) {
        return false;
    }
    *count = 0;
    FOR_EACH_CHILD(range, &array->type) {
        if (dwarf_tag(&range) == DW_TAG_subrange_type &&
            dimensions++ == array->dimension) {
            *count = number_of(&range, DW_AT_count, &number) ? number
                     : number_of(&range, DW_AT_upper_bound, &number)
                         ? number + 1
                         : 0;
        }
    }
    if (array->dimension + 1 < dimensions) {
        *element = *array;
        element->dimension++;
        return true;
    }
    return layout_of(array->index, &array->type, array->offset, element);
}

/* DWARF 2 has an expression where later versions have a number. */
static bool member_offset(Dwarf_Die *member, Dwarf_Word *offset)
{
    Dwarf_Attribute attribute;
    Dwarf_Op *ops;
    size_t count;

    /* A union's members have none. */
    *offset = 0;
    if (!dwarf_attr(member, DW_AT_data_member_location, &attribute) ||
        !dwarf_formudata(&attribute, offset)) {
        return true;
    }
    if (dwarf_getlocation(&attribute, &ops, &count) || count != 1 ||
        ops->atom != DW_OP_plus_uconst) {
        return false;
    }
    *offset = ops->number;
    return true;
}

/* Before DWARF 4 the bits are counted from the top of a storage unit. */
static bool place_bit_field(Dwarf_Die *die, Dwarf_Word bits,
                            struct object *member)
{
    Dwarf_Word first = 0, from_top, unit_bytes;

    if (number_of(die, DW_AT_bit_offset, &from_top)) {
        if (!number_of(die, DW_AT_byte_size, &unit_bytes)) {
            unit_bytes = layout_bytes(member);
        }
        first = unit_bytes * 8 - from_top - bits;
    } else {
        number_of(die, DW_AT_data_bit_offset, &first);
    }
    member->offset += first / 8;
    member->bit_field_bytes = bits / 8;
    return first % 8 == 0 && bits % 8 == 0;
}

bool layout_member(struct object *parent, Dwarf_Die *child,
                   struct object *member)
{
    Dwarf_Word offset, bits;

    return (dwarf_tag(child) == DW_TAG_member ||
            dwarf_tag(child) == DW_TAG_inheritance) &&
           !dwarf_hasattr(child, DW_AT_declaration) &&
           member_offset(child, &offset) &&
           layout_of(parent->index, child, parent->offset + offset, member) &&
           (!number_of(child, DW_AT_bit_size, &bits) ||
            place_bit_field(child, bits, member));
}

bool layout_is_named(struct object *object, const char *const *names)
{
    Dwarf_Die type = object->declared;

    /* layout_of_type() has been this way, and found an end. */
    while (is_alias(&type)) {
        if (g_strv_contains(names, dwarf_diename(&type) ?: "") ||
            !follow(&type, DW_AT_type, &type)) {
            return true;
        }
    }
    return g_strv_contains(names, dwarf_diename(&object->type) ?: "");
}
