#include "aka/sqn.h"

#include "base/secret.h"

struct sqn sqn_skip(struct sqn sqn, uint64_t steps, unsigned ind_bits)
{
    const uint64_t room = (SQN_MAX - sqn.value) >> ind_bits;
    return (struct sqn){sqn.value + ((steps < room ? steps : room) << ind_bits)};
}

static uint64_t mask_if_ind(struct sqn sqn, unsigned ind)
{
    return ~mask_if_above((sqn.value % IND_COUNT) ^ ind, 0);
}

uint64_t seq_array_is_fresh(const struct seq_array *array, struct sqn sqn)
{
    uint64_t last = 0;
    for (unsigned ind = 0; ind < IND_COUNT; ind++)
        last |= array->seq[ind] & mask_if_ind(sqn, ind);
    return mask_if_above(sqn_seq(sqn, IND_BITS), last);
}

void seq_array_accept_if(uint64_t mask, struct seq_array *array, struct sqn sqn)
{
    for (unsigned ind = 0; ind < IND_COUNT; ind++)
        array->seq[ind] =
            mask_select(mask & mask_if_ind(sqn, ind), sqn_seq(sqn, IND_BITS), array->seq[ind]);
}

struct sqn seq_array_highest(const struct seq_array *array)
{
    uint64_t highest = 0;
    for (unsigned ind = 0; ind < IND_COUNT; ind++) {
        const uint64_t used = mask_if_above(array->seq[ind], 0);
        highest = secret_max(highest, used & sqn_make(array->seq[ind], ind, IND_BITS).value);
    }
    return (struct sqn){highest};
}
