/*
 * Lock-out and mistaken identity in `alias` (docs/alias.md, promises 3 and 4).
 *
 * One honest card and its record are modelled in full. All other subscribers are one neighbour,
 * who takes and gives up any alias. Cryptography is ideal: challenges and tokens can be lost,
 * kept and replayed, but not made, and a decoy or a neighbour's challenge is one with a bad MAC.
 * The limits on draws are a free choice to refuse one. Quarantine takes no time, which only lets
 * an alias come back sooner. The neighbour never fills the pool.
 *
 * run alias: -DPOOL=3 -DMAX_SEQ=4 -DINDS=2
 *   expect lock-out: holds
 *   expect mistaken-identity: holds
 * run alias/restore: -DPOOL=2 -DMAX_SEQ=3 -DINDS=1 -DRESTORE
 *   expect lock-out: holds
 *   expect mistaken-identity: holds
 * run alias/restore-alone: -DPOOL=3 -DMAX_SEQ=2 -DINDS=1 -DRESTORE -DALONE
 *   expect lock-out: holds
 *   expect mistaken-identity: holds
 * run alias/no-recovery: -DPOOL=3 -DMAX_SEQ=4 -DINDS=2 -DNO_RECOVERY
 *   expect lock-out: violated
 * run alias/real-xres: -DPOOL=3 -DMAX_SEQ=4 -DINDS=2 -DREAL_XRES
 *   expect mistaken-identity: violated
 */

/* Aliases are 1 to POOL, and 0 is none. REPLACED and ENDING have two sweeps and one to go. */
#define FREE 0
#define NEIGHBOUR 1
#define IN_ROLE 2
#define REPLACED 3
#define ENDING 4
#define held(a) (home.lease[a] >= IN_ROLE)

typedef Home { byte lease[POOL + 1]; byte current, next, rescue, last_replaced, seq }
typedef Card { byte shown, next, highest, count; byte seq[INDS] } /* `shown` is `active` */

/* SEQ 0 is a challenge with a bad MAC. `rightful` is for the check: the alias was the card's. */
typedef Challenge { byte presented, offered, seq, ind; bool real_xres, rightful }
typedef Token { byte alias, count }

Home home, backup;
Card card;
Challenge kept_challenge;
Token kept_token;

/* These are cleared after each event, so that they tell no two states apart. */
Challenge challenge;
Token token;
byte i, asked, drawn, fallback, offer, attempts;
bool accepted, attached, mistaken_identity, lock_out;

inline copy_home(dst, src) {
    d_step {
        for (i : 1 .. POOL) { dst.lease[i] = src.lease[i] }
        dst.current = src.current; dst.next = src.next; dst.rescue = src.rescue;
        dst.last_replaced = src.last_replaced; dst.seq = src.seq
    }
}

#define set_challenge(dst, p, o, s, n, x, r) \
    dst.presented = p; dst.offered = o; dst.seq = s; dst.ind = n; \
    dst.real_xres = x; dst.rightful = r
#define copy_challenge(dst, src) \
    set_challenge(dst, src.presented, src.offered, src.seq, src.ind, src.real_xres, src.rightful)

inline clear_scratch() {
    set_challenge(challenge, 0, 0, 0, 0, false, false);
    token.alias = 0; token.count = 0;
    i = 0; asked = 0; drawn = 0; fallback = 0; offer = 0; attempts = 0;
    accepted = false; attached = false
}

#define is_free(a) (a <= POOL && home.lease[a % (POOL + 1)] == FREE)
#if POOL > 4
#error "draw() knows four aliases"
#endif

/* Any free alias. Only a card that holds nothing is sure to get one. */
inline draw(needed) {
    if
    :: is_free(1) -> drawn = 1
    :: is_free(2) -> drawn = 2
    :: is_free(3) -> drawn = 3
    :: is_free(4) -> drawn = 4
    :: !(needed) -> drawn = 0
    :: else -> drawn = 0
    fi;
    if :: drawn -> home.lease[drawn] = IN_ROLE :: else fi
}

#define replace_in(db, role) \
    if :: role -> db.lease[role] = REPLACED; db.last_replaced = role; role = 0 :: else fi
#define retire(role) if :: role == asked -> role = 0 :: else -> replace_in(home, role) fi

/* Step 7. */
inline make_challenge(real) {
    home.seq++;
    set_challenge(challenge, asked, offer, home.seq, 0, real, held(asked));
    if :: true :: INDS > 1 -> challenge.ind = 1 fi
}

/* Steps 5 and 6. */
inline answer_holder() {
    if
    :: asked == home.next || asked == home.rescue ->
        retire(home.current); retire(home.next); retire(home.rescue);
        home.current = asked
    :: else
    fi;
    if :: !home.next -> draw(false); home.next = drawn :: else fi;
    offer = (home.next -> home.next : asked);
    make_challenge(true)
}

#ifdef REAL_XRES
#define MOVE_HAS_REAL_XRES true
#else
#define MOVE_HAS_REAL_XRES false
#endif

/* Step 4. */
inline answer_with_move() {
    fallback = (held(home.next) -> home.next :
               (held(home.current) -> home.current :
               (held(home.last_replaced) -> home.last_replaced : 0)));
    if :: !home.rescue -> draw(!fallback); home.rescue = drawn :: else fi;
    offer = (home.rescue -> home.rescue : fallback);
    if :: offer -> make_challenge(MOVE_HAS_REAL_XRES) :: else fi
}

/* A request for `asked`, with `token` if there is one. The answer is left in `challenge`. */
inline request() {
    set_challenge(challenge, 0, 0, 0, 0, false, false);
#ifdef NO_RECOVERY
    /* Like a stock AUTS, the token then only corrects the counter of the alias's holder. */
    if :: !held(asked) -> token.alias = 0 :: else fi;
#endif
    if :: token.alias && home.seq < token.count -> home.seq = token.count :: else fi;
    if
    :: held(asked) -> answer_holder()
    :: !held(asked) && token.alias -> answer_with_move()
    :: else
    fi
}

/* The card gets `challenge`. If it refuses, its answer is left in `token`. */
inline deliver() {
    d_step {
        accepted = challenge.presented == card.shown && challenge.seq > card.seq[challenge.ind];
        if
        :: accepted ->
            card.seq[challenge.ind] = challenge.seq;
            if
            :: challenge.seq > card.highest ->
                card.highest = challenge.seq; card.next = challenge.offered
            :: else
            fi
        :: else ->
            card.count = (card.count > card.highest -> card.count : card.highest) + 1;
            token.alias = card.shown; token.count = card.count
        fi;
        attached = accepted && challenge.real_xres;
        mistaken_identity = attached && !challenge.rightful
    };
#ifdef CHECK_mistaken_identity
    assert(!mistaken_identity);
#endif
    mistaken_identity = false
}

inline sweep() {
    d_step {
        for (i : 1 .. POOL) {
            if
            :: home.lease[i] == ENDING -> home.lease[i] = FREE
            :: home.lease[i] == REPLACED -> home.lease[i] = ENDING
            :: else
            fi
        }
    }
}

/*
 * A backup is kept as a restore will leave it, which makes fewer states: `next` and `rescue` are
 * replaced, and the neighbour, who can take its aliases again at once, holds none.
 */
inline back_up() {
    copy_home(backup, home);
    d_step {
        replace_in(backup, backup.rescue); replace_in(backup, backup.next);
        for (i : 1 .. POOL) {
            if :: backup.lease[i] == NEIGHBOUR -> backup.lease[i] = FREE :: else fi
        }
        backup.seq = 0
    }
}

/* SEQ goes back by any amount. That a restore skips ahead is left out. */
inline restore() {
    drawn = home.seq;
    copy_home(home, backup);
    do :: home.seq < drawn -> home.seq++ :: break od
}

inline neighbour_takes() {
    draw(true);
    if :: drawn -> home.lease[drawn] = NEIGHBOUR :: else fi
}

#define is_neighbours(a) (a <= POOL && home.lease[a % (POOL + 1)] == NEIGHBOUR)
#define neighbour_holds \
    (is_neighbours(1) + is_neighbours(2) + is_neighbours(3) + is_neighbours(4))

/* An attempt is a reset, a request, and one more request if the card answers with a token. */
inline attach_undisturbed() {
    do
    :: !attached && attempts < 2 ->
        attempts++;
        card.shown = card.next; asked = card.shown; token.alias = 0;
        request(); deliver();
        if :: !accepted -> request(); deliver() :: else fi
    :: else -> break
    od
}

/* Every check for lock-out ends in the same state, which saves storing as many again. */
inline forget_everything() {
    d_step {
        for (i : 1 .. POOL) { backup.lease[i] = FREE }
        for (i : 0 .. INDS - 1) { card.seq[i] = 0 }
        backup.current = 0; backup.next = 0; backup.rescue = 0; backup.last_replaced = 0;
        backup.seq = 0; card.shown = 0; card.next = 0; card.highest = 0; card.count = 0;
        set_challenge(kept_challenge, 0, 0, 0, 0, false, false);
        kept_token.alias = 0; kept_token.count = 0;
        clear_scratch()
    };
    copy_home(home, backup)
}

/* The attacker passes the answer on, keeps it, does both, or loses it. */
inline intercept_challenge() {
    if :: challenge.seq -> copy_challenge(kept_challenge, challenge) :: true fi;
    if :: card.count < MAX_SEQ -> token.alias = 0; deliver(); intercept_token() :: true fi
}

inline intercept_token() {
    if
    :: token.alias -> kept_token.alias = token.alias; kept_token.count = token.count
    :: true
    fi
}

active proctype world() {
    /* The first backup is from before the card was issued. */
    atomic { home.next = 1; home.lease[1] = IN_ROLE; card.shown = 1; card.next = 1 };
    do
    :: atomic {
        if
        :: home.seq < MAX_SEQ -> /* the card's own request, a replayed one, or a guess */
            select (asked : 1 .. POOL); request(); intercept_challenge()
        :: home.seq < MAX_SEQ && kept_token.alias && kept_token.count < MAX_SEQ ->
            token.alias = kept_token.alias; token.count = kept_token.count;
            asked = token.alias; request(); intercept_challenge()
        :: card.count < MAX_SEQ ->
            if :: copy_challenge(challenge, kept_challenge) :: true /* a forged one */ fi;
            deliver(); intercept_token()
        :: card.shown = card.next
        :: sweep()
#ifndef ALONE
        :: neighbour_holds < POOL - 1 -> neighbour_takes()
        :: select (asked : 1 .. POOL);
            if :: home.lease[asked] == NEIGHBOUR -> home.lease[asked] = FREE :: else fi
#endif
#ifdef RESTORE
        :: back_up()
        :: restore()
#endif
        fi;
        if
        :: kept_challenge.seq <= card.seq[kept_challenge.ind] -> /* no better than a forged one */
            set_challenge(kept_challenge, 0, 0, 0, 0, false, false)
        :: else
        fi;
        clear_scratch()
    }
#ifdef CHECK_lock_out
    :: atomic { /* from any state, the attacker stops */
        attach_undisturbed();
        lock_out = !attached;
        assert(!lock_out);
        forget_everything();
        break
    }
#endif
    od
}
