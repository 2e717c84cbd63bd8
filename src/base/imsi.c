#include "base/imsi.h"

struct imsi imsi_parse(const char *text, size_t length)
{
    struct imsi imsi = {1};
    if (length == 0 || length > IMSI_MAX_DIGITS)
        return (struct imsi){0};
    for (size_t i = 0; i < length; i++) {
        if (text[i] < '0' || text[i] > '9')
            return (struct imsi){0};
        imsi.packed = imsi.packed << 4 | (uint64_t)(text[i] - '0');
    }
    return imsi;
}

size_t imsi_length(struct imsi imsi)
{
    size_t length = IMSI_MAX_DIGITS;
    for (uint64_t rest = imsi.packed; length > 0 && rest >> 60 == 0; rest <<= 4)
        length--;
    return length;
}

struct imsi_text imsi_format(struct imsi imsi)
{
    struct imsi_text out = {{0}};
    for (size_t i = imsi_length(imsi); i-- > 0; imsi.packed >>= 4)
        out.text[i] = (char)('0' + (imsi.packed & 15));
    return out;
}

bool imsi_starts_with(struct imsi imsi, struct imsi prefix)
{
    const size_t length = imsi_length(imsi);
    const size_t prefix_length = imsi_length(prefix);
    return length >= prefix_length &&
           imsi.packed >> (4 * (length - prefix_length)) == prefix.packed;
}

struct imsi imsi_complete(struct imsi prefix, uint64_t number)
{
    const size_t missing = IMSI_MAX_DIGITS - imsi_length(prefix);
    struct imsi imsi = {prefix.packed << (4 * missing)};
    for (size_t i = 0; i < missing; i++, number /= 10)
        imsi.packed |= (number % 10) << (4 * i);
    return imsi;
}

bool plmn_parse(struct plmn *plmn, const char *text)
{
    uint8_t digit[6] = {[5] = 15};
    size_t length = 0;
    for (; length < sizeof digit && text[length] >= '0' && text[length] <= '9'; length++)
        digit[length] = (uint8_t)(text[length] - '0');
    if (length < 5 || text[length] != '\0')
        return false;
    plmn->b[0] = (uint8_t)(digit[1] << 4 | digit[0]);
    plmn->b[1] = (uint8_t)(digit[5] << 4 | digit[2]);
    plmn->b[2] = (uint8_t)(digit[4] << 4 | digit[3]);
    return true;
}

struct imsi_text plmn_format(struct plmn plmn)
{
    const int digit[] = {plmn.b[0] & 15, plmn.b[0] >> 4, plmn.b[1] & 15,
                         plmn.b[2] & 15, plmn.b[2] >> 4, plmn.b[1] >> 4};
    struct imsi_text out = {{0}};
    for (size_t i = 0; i < (digit[5] == 15 ? 5U : 6U); i++)
        out.text[i] = (char)(digit[i] < 10 ? '0' + digit[i] : '?');
    return out;
}
