#include "lab/measures/lookup.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

json_t *lookup(const json_t *root, const char *path_format, ...)
{
    char path[256];
    va_list arguments;
    va_start(arguments, path_format);
    vsnprintf(path, sizeof path, path_format, arguments);
    va_end(arguments);

    json_t *found = NULL;
    for (char *rest = path; rest; root = found) {
        const char *name = strsep(&rest, "/");
        found = json_is_array(root) ? json_array_get(root, strtoul(name, NULL, 10))
                                    : json_object_get(root, name);
    }
    return found;
}
