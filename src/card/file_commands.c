/* TS 102 221 11.1.1 to 11.1.6. */
#include "base/secret.h"
#include "card/apdu.h"

enum { BY_ID = 0, CHILD = 1, PARENT = 3, BY_NAME = 4, PATH_FROM_MF = 8, PATH_FROM_HERE = 9 };
enum { WANT_FCP = 0x04, WANT_NOTHING = 0x0c, END_APPLICATION = 0x40, SHORTEST_NAME = 5 };
enum { STATUS_FCP = 0, STATUS_NAME = 1, BINARY_BY_SFI = 0x80 };
enum { RECORD_NEXT = 2, RECORD_PREVIOUS = 3, RECORD_ABSOLUTE = 4 };

/* 8.4.1: a child, or any directory, since all of ours are the MF or its children. */
static const struct usim_file *by_id(const struct usim_session *session, uint16_t id)
{
    const struct usim_file *child = file_child(session->directory, id);
    return child ? child : file_directory(id);
}

static const struct usim_file *by_path(const struct usim_file *from, struct span path)
{
    for (size_t at = 0; from && at < path.size; at += 2)
        from = file_child(from, (uint16_t)load_be(path.data + at, 2));
    return from;
}

static unsigned find(const struct usim_file **found, const struct usim_session *session,
                     const struct apdu *apdu)
{
    const struct span data = apdu->data;
    const struct usim_file *mf = file_directory(ID_MF);
    bool fits = data.size > 0 && data.size % 2 == 0;
    if (apdu->p1 == BY_ID || apdu->p1 == CHILD) {
        fits = data.size == 2 || (data.size == 0 && apdu->p1 == BY_ID);
        *found = data.size == 2 ? by_id(session, (uint16_t)load_be(data.data, 2)) : mf;
    } else if (apdu->p1 == PARENT) {
        fits = data.size == 0;
        *found = file_directory(session->directory->parent);
    } else if (apdu->p1 == BY_NAME) {
        fits = data.size > 0 && data.size <= AID_SIZE;
        if (fits && data.size >= SHORTEST_NAME && secret_equal(data.data, usim_aid, data.size))
            *found = file_directory(ID_USIM);
    } else if (apdu->p1 != PATH_FROM_MF && apdu->p1 != PATH_FROM_HERE) {
        return SW_WRONG_PARAMETERS;
    } else if (fits) {
        *found = by_path(apdu->p1 == PATH_FROM_MF ? mf : session->directory, data);
    }
    return !fits ? SW_WRONG_LENGTH : *found ? SW_OK : SW_FILE_NOT_FOUND;
}

unsigned handle_select(struct usim *usim, struct apdu *apdu)
{
    struct usim_session *session = &usim->session;
    const struct usim_file *found = NULL;
    const bool ending = apdu->p1 == BY_NAME && apdu->p2 & END_APPLICATION;
    const unsigned wanted = apdu->p2 - (ending ? END_APPLICATION : 0U);
    if (wanted != 0 && wanted != WANT_FCP && wanted != WANT_NOTHING)
        return SW_WRONG_PARAMETERS;
    const unsigned status = find(&found, session, apdu);
    if (status != SW_OK)
        return status;
    if (apdu->p1 == BY_NAME)
        session->application_active = !ending;
    else if ((found->id == ID_USIM || found->parent == ID_USIM) && !session->application_active)
        return SW_FILE_NOT_FOUND; /* 7FFF means the active application */
    session->file = found->kind == FILE_DIRECTORY ? NULL : found;
    session->at_record = NULL;
    session->directory = file_directory(ending ? ID_MF : session->file ? found->parent : found->id);
    if (wanted != WANT_NOTHING)
        session->waiting_size =
            (uint8_t)file_describe(session->waiting, found, usim->memory->pin_enabled);
    return SW_OK;
}

unsigned handle_status(struct usim *usim, struct apdu *apdu)
{
    uint8_t bytes[FCP_MAX_SIZE] = {0x84, AID_SIZE};
    if (apdu->p1 > 2 || (apdu->p2 > STATUS_NAME && apdu->p2 != WANT_NOTHING))
        return SW_WRONG_PARAMETERS;
    if (apdu->p2 == WANT_NOTHING)
        return SW_OK;
    if (apdu->p2 == STATUS_FCP)
        return respond_exactly(
            apdu, bytes, file_describe(bytes, usim->session.directory, usim->memory->pin_enabled));
    bytes_copy(bytes + 2, usim_aid, AID_SIZE);
    return usim->session.application_active ? respond_exactly(apdu, bytes, 2 + AID_SIZE)
                                            : SW_CONDITIONS_NOT_MET;
}

/* Selects the file with that SFI, unless it is 0, and checks that it may be used so. */
static unsigned reach(struct usim *usim, uint8_t sfi, enum file_kind kind, bool updating)
{
    const struct usim_file *file =
        sfi ? file_by_sfi(usim->session.directory, sfi) : usim->session.file;
    if (!file)
        return sfi ? SW_FILE_NOT_FOUND : SW_NO_FILE_SELECTED;
    usim->session.file = file;
    if (file->kind != kind)
        return SW_WRONG_STRUCTURE;
    const bool allowed = updating ? file->source == SOURCE_TERMINAL && usim_is_unlocked(usim)
                                  : file->is_public || usim_is_unlocked(usim);
    return allowed ? SW_OK : SW_NOT_ALLOWED;
}

static unsigned reach_binary(struct usim *usim, const struct apdu *apdu, bool updating,
                             size_t *offset)
{
    const bool by_sfi = apdu->p1 & BINARY_BY_SFI;
    if (by_sfi && apdu->p1 & 0x60)
        return SW_WRONG_PARAMETERS;
    *offset = by_sfi ? apdu->p2 : (size_t)apdu->p1 << 8 | apdu->p2;
    const unsigned status = reach(usim, by_sfi ? apdu->p1 & 0x1f : 0, FILE_TRANSPARENT, updating);
    return status == SW_OK && *offset >= usim->session.file->size ? SW_OUTSIDE_FILE : status;
}

static unsigned reach_record(struct usim *usim, const struct apdu *apdu, bool updating)
{
    const unsigned mode = apdu->p2 & 7;
    const bool moving = mode == RECORD_NEXT || mode == RECORD_PREVIOUS;
    if (moving ? apdu->p1 != 0 : mode != RECORD_ABSOLUTE)
        return SW_WRONG_PARAMETERS;
    const struct usim_file *was_at = usim->session.at_record;
    const unsigned status = reach(usim, apdu->p2 >> 3, FILE_ONE_RECORD, updating);
    if (status != SW_OK)
        return status;
    /* With one record, a step finds it only if the pointer is unset, and "current" only if set. */
    const bool pointing = was_at == usim->session.file;
    const bool found = moving ? !pointing : apdu->p1 == 1 || (apdu->p1 == 0 && pointing);
    const size_t length = updating ? apdu->data.size : apdu->expected;
    if (found && moving && length == usim->session.file->size)
        usim->session.at_record = usim->session.file;
    return found ? SW_OK : SW_RECORD_NOT_FOUND;
}

static unsigned read_from(struct usim *usim, struct apdu *apdu, size_t offset, size_t size)
{
    uint8_t contents[FILE_MAX_SIZE];
    file_contents(contents, usim->session.file, usim->memory, usim->card->state.active);
    return respond_exactly(apdu, contents + offset, size);
}

static unsigned update_at(struct usim *usim, const struct apdu *apdu, size_t offset)
{
    uint8_t *place = (uint8_t *)&usim->memory->files + usim->session.file->at + offset;
    return usim_store(usim, place, apdu->data.data, apdu->data.size);
}

unsigned handle_read_binary(struct usim *usim, struct apdu *apdu)
{
    size_t offset = 0;
    const unsigned status = reach_binary(usim, apdu, false, &offset);
    if (status != SW_OK)
        return status;
    const size_t left = usim->session.file->size - offset;
    if (usim->session.file->id == ID_IMSI && usim->memory->switch_on_read && !usim_switch(usim))
        return SW_MEMORY_PROBLEM;
    return read_from(usim, apdu, offset, apdu->expected < left ? apdu->expected : left);
}

unsigned handle_update_binary(struct usim *usim, struct apdu *apdu)
{
    size_t offset = 0;
    const unsigned status = reach_binary(usim, apdu, true, &offset);
    if (status != SW_OK)
        return status;
    if (apdu->data.size == 0 || apdu->data.size > usim->session.file->size - offset)
        return SW_WRONG_LENGTH;
    return update_at(usim, apdu, offset);
}

unsigned handle_read_record(struct usim *usim, struct apdu *apdu)
{
    const unsigned status = reach_record(usim, apdu, false);
    return status == SW_OK ? read_from(usim, apdu, 0, usim->session.file->size) : status;
}

unsigned handle_update_record(struct usim *usim, struct apdu *apdu)
{
    const unsigned status = reach_record(usim, apdu, true);
    if (status != SW_OK)
        return status;
    return apdu->data.size == usim->session.file->size ? update_at(usim, apdu, 0) : SW_WRONG_LENGTH;
}
