/* libFuzzer's way in. FUZZ_TARGET names the target. */
#include <stdlib.h>

#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static fuzz_target *target;
    if (!target) {
        const char *name = getenv("FUZZ_TARGET");
        target = target_named(name ? name : "");
    }
    struct reader input = reader_of((struct span){data, size});
    target(&input);
    return 0;
}
