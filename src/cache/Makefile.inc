libsoapdish_a_SOURCES += \
    src/cache/cache.c src/cache/cache.h src/cache/cache_internal.h src/cache/database.c \
    src/cache/database.h src/cache/entry.c src/cache/entry.h src/cache/freshness.c \
    src/cache/freshness.h src/cache/get_key.c src/cache/get_key.h src/cache/intake.c \
    src/cache/residents.c src/cache/residents.h src/cache/store.c src/cache/store.h \
    src/cache/trap.c src/cache/trap.h src/cache/vary.c src/cache/vary.h
