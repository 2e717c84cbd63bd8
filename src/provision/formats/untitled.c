/* Tables with no titles, whose columns are fixed: srsEPC's, hostapd's, and what pySim writes. */
#include "base/text.h"
#include "provision/formats/readers.h"

struct layout {
    const char *name;
    const char *columns; /* for messages */
    size_t min_cells;
    size_t max_cells;
    bool (*fits)(const struct cells *cells);
    bool (*add)(struct batch *batch, const struct cells *cells, const char *at,
                struct error *error);
};

static size_t before_comment(const struct cells *cells)
{
    size_t count = 0;
    while (count < cells->filled && cell(cells, count)[0] != '#')
        count++;
    return count;
}

static bool read_rows(struct batch *batch, const struct layout *layout, struct error *error)
{
    struct table_start start;
    struct cells cells = {0};
    if (!find_table(&start, batch->text, layout->fits))
        return FAIL(error, "no line has the columns %s", layout->columns);
    batch->format = layout->name;
    /* From the top: a damaged first row must not pass for a title. */
    struct cursor cursor = {batch->text, 1};
    bool ok = true;
    for (cursor_skip_blank(&cursor, "#"); ok && *cursor.at; cursor_skip_blank(&cursor, "#")) {
        if (cursor.at < start.cursor.at && !line_has_data(cursor.at)) {
            cursor_skip_line(&cursor);
            continue;
        }
        if (!cells_read(&cells, &cursor, start.delimiter, error)) {
            ok = false;
            break;
        }
        cells.count = before_comment(&cells);
        if (cells.count < layout->min_cells || cells.count > layout->max_cells)
            ok = FAIL(error, "line %zu: %zu values, but the columns are %s", cells.line,
                      cells.count, layout->columns);
        else
            ok = layout->add(batch, &cells, cursor.at, error);
    }
    buffer_free(&cells.storage);
    return ok;
}

static bool is_one_of(const char *text, const char *first, const char *second)
{
    return strcasecmp(text, first) == 0 || strcasecmp(text, second) == 0;
}

static bool srsepc_fits(const struct cells *cells)
{
    return is_one_of(cell(cells, 1), "mil", "xor") || is_one_of(cell(cells, 4), "op", "opc")
               ? line_has_data(cell(cells, 3)) && line_has_data(cell(cells, 5))
               : false;
}

static bool srsepc_add(struct batch *batch, const struct cells *cells, const char *at,
                       struct error *error)
{
    struct row row = {.text = {[FIELD_ALGORITHM] = cell(cells, 1),
                               [FIELD_IMSI] = cell(cells, 2),
                               [FIELD_K] = cell(cells, 3),
                               [FIELD_AMF] = cell(cells, 6),
                               [FIELD_SQN] = cell(cells, 7),
                               [FIELD_IPV4] = cell(cells, 9)},
                      .sqn_base = SQN_HEX,
                      .sqn_is_next = true};
    uint64_t qci = 0;
    if (strcasecmp(cell(cells, 1), "xor") == 0)
        return batch_unsupported(batch, cells->line, "the test algorithm XOR is not served", error);
    if (!is_one_of(cell(cells, 4), "op", "opc"))
        return FAIL(error, "line %zu: the fifth column must be op or opc", cells->line);
    if (!number_parse(&qci, cell(cells, 8), 10, 254) || qci == 0)
        return FAIL(error, "line %zu: the QCI must be a number from 1 to 254", cells->line);
    row.text[strcasecmp(cell(cells, 4), "op") == 0 ? FIELD_OP : FIELD_OPC] = cell(cells, 5);

    struct buffer text = {0};
    if (qci != batch->config->profiles->apns[0].qci) {
        struct profile profile = *batch->config->profiles;
        profile.apns[0].qci = (uint32_t)qci;
        profile_write_json(&text, &profile);
        row.text[FIELD_PROFILE] = (const char *)text.data;
    }
    const bool ok = batch_add(batch, &row, ROW_WHOLE, cells->line, at, error);
    buffer_free(&text);
    return ok;
}

static bool hostapd_fits(const struct cells *cells)
{
    const size_t count = before_comment(cells);
    return count >= 4 && count <= 6 && strspn(cell(cells, 0), "0123456789") > 0 &&
           strlen(cell(cells, 1)) > 24 && strlen(cell(cells, 2)) > 24 && strlen(cell(cells, 3)) < 9;
}

static bool hostapd_add(struct batch *batch, const struct cells *cells, const char *at,
                        struct error *error)
{
    struct row row = {.text = {[FIELD_IMSI] = cell(cells, 0),
                               [FIELD_K] = cell(cells, 1),
                               [FIELD_OPC] = cell(cells, 2),
                               [FIELD_AMF] = cell(cells, 3),
                               [FIELD_SQN] = cell(cells, 4),
                               [FIELD_RES_LEN] = cell(cells, 5)},
                      .sqn_base = SQN_HEX};
    return batch_add(batch, &row, ROW_WHOLE, cells->line, at, error);
}

static bool pysim_fits(const struct cells *cells)
{
    return cells->filled >= 7 && cells->filled <= 8 && text_is_digits(cell(cells, 2)) &&
           strlen(cell(cells, 2)) <= 3 && text_is_digits(cell(cells, 3)) &&
           strlen(cell(cells, 3)) <= 3 && line_has_data(cell(cells, 6));
}

/* pySim-prog appends a row each time that it programs a card. */
static bool pysim_add(struct batch *batch, const struct cells *cells, const char *at,
                      struct error *error)
{
    struct row row = {.text = {[FIELD_ICCID] = cell(cells, 1),
                               [FIELD_IMSI] = cell(cells, 4),
                               [FIELD_K] = cell(cells, 6),
                               [FIELD_OPC] = cell(cells, 7)}};
    return batch_add(batch, &row, ROW_LATEST_WINS, cells->line, at, error);
}

static const struct layout srsepc = {
    "srsepc",    "name, algorithm, IMSI, K, op or opc, its value, AMF, SQN, QCI and address",
    10,          10,
    srsepc_fits, srsepc_add};
static const struct layout hostapd = {
    "hostapd",  "IMSI, K, OPc, AMF, SQN and perhaps the length of RES", 5, 6, hostapd_fits,
    hostapd_add};
static const struct layout pysim = {
    "pysim-written", "name, ICCID, MCC, MNC, IMSI, SMSP, K and OPc", 8, 8, pysim_fits, pysim_add};

#define DEFINE_READER(reader, layout)                                   \
    static bool reader##_detect(const char *text)                       \
    {                                                                   \
        struct table_start start;                                       \
        return find_table(&start, text, (layout).fits);                 \
    }                                                                   \
    static bool reader##_read(struct batch *batch, struct error *error) \
    {                                                                   \
        return read_rows(batch, &(layout), error);                      \
    }                                                                   \
    const struct reader_of_files reader = {reader##_detect, reader##_read}

DEFINE_READER(srsepc_reader, srsepc);
DEFINE_READER(hostapd_reader, hostapd);
DEFINE_READER(pysim_written_reader, pysim);
