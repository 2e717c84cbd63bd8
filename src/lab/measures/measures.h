/* The measurements behind lab_evaluate, each of which gives one part of its JSON. */
#ifndef AKALIAS_LAB_MEASURES_MEASURES_H
#define AKALIAS_LAB_MEASURES_MEASURES_H

#include "lab/world.h"

/* The N of the `hmsi` paper's table 7, and the highest n of the `ecdh5g` paper's table III. */
enum { STORAGE_VECTORS = 5, TRAFFIC_MAX_VECTORS = 10 };

/* A world in which every phone has attached once, and may do so without limit. */
struct world *settled_world(const struct protocol *protocol, uint64_t seed);

/* Drops the trace, and what a store would have taken. */
void world_forget(struct world *world);

/* An undisturbed attach, which is then all that the trace has. False if it was not accepted. */
bool traced_attach(struct world *world, size_t phone, unsigned vectors);

/* Sorts the values. */
double median(double *values, size_t count);

/* The bits of one attach, by how often they are sent. */
struct traffic {
    unsigned once;
    unsigned each_vector;
    unsigned each_authentication;
    unsigned vectors; /* that the serving network got */
};

struct traffic traffic_of(const struct trace *attach);

/* Of one scheme. */
json_t *measure_traffic(const struct protocol *protocol, uint64_t seed);
json_t *measure_load(const struct protocol *protocol, uint64_t seed);
json_t *measure_storage(const struct protocol *protocol, uint64_t seed);
json_t *measure_delivery(const struct protocol *protocol, uint64_t seed);
json_t *measure_fit(const struct protocol *protocol, uint64_t seed);

json_t *measure_operations(uint64_t seed);

/* The settings of measure_delivery. */
json_t *describe_link(void);

/* The papers' own figures, which nothing here measured. */
json_t *published_figures(void);

/* The `hmsi` paper's tables 6 and 10, from an evaluation so far and from the games. */
json_t *derive_rankings(const json_t *evaluation, const json_t *games);

#endif
