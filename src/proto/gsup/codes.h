/* The numbers of GSUP, from the chapter on it in the OsmoHLR user manual. */
#ifndef AKALIAS_PROTO_GSUP_CODES_H
#define AKALIAS_PROTO_GSUP_CODES_H

/* The most that Osmocom's decoder takes in one message. */
enum { GSUP_MAX_VECTORS = 5, GSUP_MAX_APNS = 10 };

/* A message's type is a procedure plus, in the last two bits, a role. */
enum gsup_procedure {
    GSUP_UPDATE_LOCATION = 0x04,
    GSUP_SEND_AUTH_INFO = 0x08,
    GSUP_PURGE = 0x0c,
    GSUP_INSERT_DATA = 0x10,
    GSUP_CANCEL = 0x1c,
    GSUP_CHECK_IMEI = 0x30,
};

enum gsup_role { GSUP_REQUEST = 0, GSUP_ERROR = 1, GSUP_RESULT = 2, GSUP_REPORT = 3 };

/* Like osmo-hlr, we send none of the empty flags: Wireshark takes them for malformed. */
enum gsup_tag {
    GSUP_IE_IMSI = 0x01,
    GSUP_IE_CAUSE = 0x02,
    GSUP_IE_TUPLE = 0x03,
    GSUP_IE_PDP_INFO = 0x05,
    GSUP_IE_CANCEL_TYPE = 0x06,
    GSUP_IE_MSISDN = 0x08,
    GSUP_IE_MESSAGE_CLASS = 0x0a,
    GSUP_IE_PDP_CONTEXT_ID = 0x10,
    GSUP_IE_PDP_TYPE = 0x11,
    GSUP_IE_APN = 0x12,
    GSUP_IE_RAND = 0x20,
    GSUP_IE_SRES = 0x21,
    GSUP_IE_KC = 0x22,
    GSUP_IE_IK = 0x23,
    GSUP_IE_CK = 0x24,
    GSUP_IE_AUTN = 0x25,
    GSUP_IE_AUTS = 0x26,
    GSUP_IE_RES = 0x27,
    GSUP_IE_DOMAIN = 0x28,
    GSUP_IE_CURRENT_RAT = 0x2a,
    GSUP_IE_SESSION_ID = 0x30,
    GSUP_IE_SESSION_STATE = 0x31,
    GSUP_IE_SMS_REFERENCE = 0x40,
    GSUP_IE_IMEI_RESULT = 0x51,
    GSUP_IE_VECTOR_COUNT = 0x52,
    GSUP_IE_SOURCE_NAME = 0x60,
    GSUP_IE_DESTINATION_NAME = 0x61,
};

/* A request that names none means PS. */
enum gsup_domain { GSUP_NO_DOMAIN = 0, GSUP_PS = 1, GSUP_CS = 2 };

enum { GSUP_RAT_GERAN = 1, GSUP_RAT_UTRAN = 2, GSUP_RAT_EUTRAN = 3 };
enum { GSUP_CANCEL_UPDATE = 0, GSUP_CANCEL_WITHDRAWN = 1 };
enum { GSUP_CLASS_SUBSCRIBERS = 1, GSUP_SESSION_END = 3, GSUP_IMEI_ACCEPTED = 0 };

/* TS 24.008 10.5.5.14. The serving node passes them on to the phone. */
enum gsup_cause {
    GSUP_NO_CAUSE = 0,
    GSUP_IMSI_UNKNOWN = 2,
    GSUP_GPRS_NOT_ALLOWED = 7,
    GSUP_PLMN_NOT_ALLOWED = 11,
    GSUP_AREA_NOT_ALLOWED = 13,
    GSUP_NETWORK_FAILURE = 17,
    GSUP_CONGESTION = 22,
    GSUP_INVALID_MANDATORY = 96,
    GSUP_NOT_IMPLEMENTED = 97,
    GSUP_CONDITIONAL_IE_ERROR = 100,
    GSUP_PROTOCOL_ERROR = 111,
};

#endif
