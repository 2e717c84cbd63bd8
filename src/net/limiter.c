#include "net/limiter.h"

enum { SECOND_US = 1000000, MAX_ADDRESSES = 65536 };

bool limiter_admit(struct limiter *limiter, const struct ip_address *from, uint32_t rate,
                   uint64_t now_us)
{
    if (rate == 0)
        return true;
    const uint64_t key =
        (load_be(from->b, 8) * UINT64_C(0x9e3779b97f4a7c15) + load_be(from->b + 8, 8)) | 1ULL << 63;
    const uint64_t *paid = map_get(&limiter->paid_until_us, key);
    const uint64_t until = (paid && *paid > now_us ? *paid : now_us) + SECOND_US / rate;
    if (until > now_us + SECOND_US)
        return false;
    if (!paid && limiter->paid_until_us.count >= MAX_ADDRESSES)
        limiter_free(limiter);
    map_put(&limiter->paid_until_us, key, until);
    return true;
}

void limiter_free(struct limiter *limiter)
{
    map_clear(&limiter->paid_until_us);
}
