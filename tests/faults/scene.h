/* A data directory with phones, served in this process batch by batch as the server does it. */
#ifndef AKALIAS_TESTS_SCENE_H
#define AKALIAS_TESTS_SCENE_H

#include "witness.h"

struct scene {
    char *directory;
    char *backup; /* a path for one */
    struct open_site site;
    struct witness witness;
    struct rng rng;
    int64_t now;
    int64_t forget_before;   /* if set, each batch also prunes the ledger */
    unsigned broken_by_cuts; /* enum broken */
    size_t sightings_at_backup;
};

/* On the disk of disk.h, as yet without faults. */
struct scene *scene_new(size_t phones, uint64_t seed);
void scene_free(struct scene *scene);

/* As a server that starts; the site must be closed. */
void scene_open(struct scene *scene);

/* Sweeps, and takes a request from `count` phones. They are answered if it returns true. */
bool scene_serve(struct scene *scene, size_t count);

/* Audits and removes the copies that the disk has made. scene_serve does so before it answers. */
void scene_audit_cuts(struct scene *scene);

void scene_back_up(struct scene *scene);

/* As the command does it. The witness forgets the aliases that the backup cannot know. */
bool scene_restore(struct scene *scene, struct error *error);

#endif
