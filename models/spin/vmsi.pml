/*
 * Lock-out and mistaken identity in `vmsi`, for two honest cards that share a pool.
 *
 * Cryptography is ideal: a challenge can be lost, kept and replayed to either card, but not made.
 * A replaced pseudonym is answered with a decoy, and is free after a sweep. A draw fails only if
 * the pool is empty, and V_NEW is then offered again. A card counts as locked out when TRIES
 * undisturbed attempts fail, and the last of them changed nothing, so that all later ones fail too.
 *
 * run vmsi: -DPOOL=5 -DMAX_SQN=3 -DGUESSING
 *   expect lock-out: violated
 * run vmsi: -DPOOL=5 -DMAX_SQN=3 -DGUESSING
 *   expect mistaken-identity: holds
 * run vmsi/no-guessing: -DPOOL=5 -DMAX_SQN=3
 *   expect lock-out: holds
 * run vmsi/shared-key: -DPOOL=5 -DMAX_SQN=3 -DGUESSING -DSHARED_KEY
 *   expect mistaken-identity: violated
 */

#define CARDS 2
#define TRIES 3

/* Pseudonyms are 1 to POOL, and 0 is none. */
#define FREE 0
#define IN_ROLE 1
#define REPLACED 2

#ifdef SHARED_KEY
#define key_of(subscriber) 0
#else
#define key_of(subscriber) (subscriber)
#endif

typedef Record { byte v, v_new, sqn }
typedef Card { byte shown, next, sqn }
typedef Challenge { byte subscriber, v_new, sqn } /* SQN 0 is a decoy */

byte lease[POOL + 1];
Record home[CARDS];
Card card[CARDS];
Challenge kept;

/* These are cleared after each event, so that they tell no two states apart. */
Challenge challenge;
byte i, who, owner, asked, drawn, attempts, sqn_before;
bool attached, mistaken_identity, lock_out;

#define set_challenge(dst, s, p, n) dst.subscriber = s; dst.v_new = p; dst.sqn = n

inline clear_scratch() {
    set_challenge(challenge, 0, 0, 0);
    i = 0; who = 0; owner = 0; asked = 0; drawn = 0; attempts = 0; sqn_before = 0; attached = false
}

#define is_free(a) (a <= POOL && lease[a % (POOL + 1)] == FREE)
#if POOL > 5
#error "draw() knows five pseudonyms"
#endif

inline draw() {
    if
    :: is_free(1) -> drawn = 1
    :: is_free(2) -> drawn = 2
    :: is_free(3) -> drawn = 3
    :: is_free(4) -> drawn = 4
    :: is_free(5) -> drawn = 5
    :: else -> drawn = 0
    fi
}

/* The paper's algorithm 1, for the pseudonym `asked`. The answer is left in `challenge`. */
inline request() {
    owner = (asked == home[1].v || asked == home[1].v_new -> 1 : 0);
    if
    :: asked == home[owner].v_new ->
        draw();
        if
        :: drawn ->
            if :: home[owner].v -> lease[home[owner].v] = REPLACED :: else fi;
            home[owner].v = asked; home[owner].v_new = drawn; lease[drawn] = IN_ROLE
        :: else
        fi;
        home[owner].sqn++
    :: else
    fi;
    if
    :: asked == home[owner].v || asked == home[owner].v_new ->
        set_challenge(challenge, owner, home[owner].v_new, home[owner].sqn)
    :: else -> set_challenge(challenge, 0, 0, 0)
    fi
}

/* Its algorithm 2, in the card `who`. */
inline deliver() {
    attached = key_of(challenge.subscriber) == key_of(who) && challenge.sqn == card[who].sqn + 1;
    if :: attached -> card[who].sqn++; card[who].next = challenge.v_new :: else fi;
#ifdef CHECK_mistaken_identity
    mistaken_identity = attached && challenge.subscriber != who;
    assert(!mistaken_identity)
#endif
}

#define within_bound \
    (!(asked == home[0].v_new && home[0].sqn == MAX_SQN) && \
     !(asked == home[1].v_new && home[1].sqn == MAX_SQN))

/*
 * Without guessing, a V_NEW is presented only by its own card, once it has it. Nor is the pool
 * then let run dry, as each request under a V_NEW that is offered again steps the counter.
 */
#ifdef GUESSING
#define may_ask true
#else
#define awaited(s) (asked == home[s].v_new && (s != who || card[s].shown != asked))
#define may_ask (!awaited(0) && !awaited(1) && \
                 (is_free(1) || is_free(2) || is_free(3) || is_free(4) || is_free(5)))
#endif

active proctype world() {
    atomic {
        for (i : 0 .. CARDS - 1) {
            home[i].v_new = i + 1; lease[i + 1] = IN_ROLE;
            card[i].shown = i + 1; card[i].next = i + 1
        }
        i = 0
    };
    do
    :: atomic {
        select (who : 0 .. 1);
        if
        :: select (asked : 1 .. POOL);
            if
            :: within_bound && may_ask ->
                request();
                if
                :: challenge.sqn ->
                    set_challenge(kept, challenge.subscriber, challenge.v_new, challenge.sqn)
                :: true
                fi;
                if :: deliver() :: true /* lost */ fi
            :: else
            fi
        :: set_challenge(challenge, kept.subscriber, kept.v_new, kept.sqn); deliver()
        :: card[who].shown = card[who].next
        :: for (i : 1 .. POOL) { if :: lease[i] == REPLACED -> lease[i] = FREE :: else fi }
        fi;
        clear_scratch()
    }
#ifdef CHECK_lock_out
    :: atomic { /* from any state, the attacker stops */
        select (who : 0 .. 1);
        do
        :: !attached && attempts < TRIES ->
            attempts++;
            sqn_before = home[0].sqn + home[1].sqn;
            card[who].shown = card[who].next; asked = card[who].shown;
            request(); deliver()
        :: else -> break
        od;
        lock_out = !attached && sqn_before == home[0].sqn + home[1].sqn;
        assert(!lock_out);
        assert(attached); /* neither in nor out for good: TRIES is too small */
        break
    }
#endif
    od
}
