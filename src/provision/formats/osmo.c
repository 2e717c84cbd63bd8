/* A dump of osmo-hlr's database: `subscriber` joined with `auc_3g`. */
#include "base/memory.h"
#include "base/text.h"
#include "provision/formats/readers.h"
#include "provision/formats/sql.h"

/* libosmocore's enum osmo_auth_algo. */
static const char ALGORITHM_ID_MILENAGE[] = "5";
static const char ALGORITHM_ID_TUAK[] = "7";

struct person {
    struct imsi imsi;
    struct imsi msisdn;
    bool barred;
};

struct dump {
    struct batch *batch;
    struct person *people;
    size_t count;
    size_t capacity;
    struct map person_by_id;
    size_t keyed;
};

static bool detect(const char *text)
{
    return find_line_starting(text, "CREATE TABLE").at ||
           find_line_starting(text, "INSERT INTO").at;
}

/* Plus one, since a map has no key 0. */
static uint64_t id_of(const struct sql_row *row, const char *column)
{
    uint64_t id = 0;
    return number_parse(&id, sql_value(row, column), 10, INT64_MAX) ? id + 1 : UINT64_MAX;
}

static bool take_person(void *context, const struct sql_row *from, struct error *error)
{
    struct dump *dump = context;
    struct subscriber parsed = {0};
    const struct row row = {
        .text = {
            [FIELD_IMSI] = sql_value(from, "imsi"), [FIELD_MSISDN] = sql_value(from, "msisdn")}};
    if (!row_apply(&row, &parsed, error))
        return FAIL_AT(error, "line %zu", from->line);
    if (map_get(&dump->person_by_id, id_of(from, "id")))
        return FAIL(error, "line %zu: a second subscriber with this id", from->line);
    dump->people = grow(dump->people, &dump->capacity, dump->count + 1, sizeof *dump->people);
    dump->people[dump->count] =
        (struct person){parsed.imsi, parsed.msisdn, strcmp(sql_value(from, "nam_ps"), "0") == 0};
    map_put(&dump->person_by_id, id_of(from, "id"), dump->count++);
    return true;
}

static bool take_keys(void *context, const struct sql_row *from, struct error *error)
{
    struct dump *dump = context;
    const uint64_t *index = map_get(&dump->person_by_id, id_of(from, "subscriber_id"));
    const char *algorithm = sql_value(from, "algo_id_3g");
    const bool tuak = strcmp(algorithm, ALGORITHM_ID_TUAK) == 0;
    if (!index)
        return batch_unsupported(dump->batch, from->line, "these keys have no subscriber", error);
    dump->keyed++;
    if (!tuak && strcmp(algorithm, ALGORITHM_ID_MILENAGE) != 0)
        return batch_unsupported(dump->batch, from->line, "only Milenage and TUAK are served",
                                 error);
    const struct person *person = &dump->people[*index];
    const struct imsi_text imsi = imsi_format(person->imsi);
    const struct imsi_text msisdn = imsi_format(person->msisdn);
    const bool has_op = *sql_value(from, "op"); /* here it wins over OPc */
    struct row row = {.text = {[FIELD_IMSI] = imsi.text,
                               [FIELD_MSISDN] = msisdn.text,
                               [FIELD_BARRED] = person->barred ? "true" : "false",
                               [FIELD_ALGORITHM] = algorithm_name(tuak),
                               [FIELD_K] = sql_value(from, "k"),
                               [FIELD_OP] = sql_value(from, "op"),
                               [FIELD_OPC] = has_op ? NULL : sql_value(from, "opc"),
                               [FIELD_SQN] = sql_value(from, "sqn"),
                               [FIELD_IND_BITS] = sql_value(from, "ind_bitlen")},
                      .sqn_base = SQN_DECIMAL};
    return batch_add(dump->batch, &row, ROW_WHOLE, from->line, from->at, error);
}

static bool read_dump(struct batch *batch, struct error *error)
{
    struct dump *dump = allocate(1, sizeof *dump);
    dump->batch = batch;
    batch->format = "osmo-hlr";
    const bool ok = sql_scan(batch->text, "subscriber", take_person, dump, error) &&
                    sql_scan(batch->text, "auc_3g", take_keys, dump, error);
    if (dump->count > dump->keyed)
        batch->remarks[REMARK_NO_3G_KEY] += dump->count - dump->keyed;
    map_clear(&dump->person_by_id);
    free(dump->people);
    free(dump);
    return ok;
}

const struct reader_of_files osmo_reader = {detect, read_dump};
