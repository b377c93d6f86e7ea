libsoapdish_a_SOURCES += \
    src/catalog/hubs.c src/catalog/hubs.h src/catalog/link.c src/catalog/link.h src/catalog/sse.c \
    src/catalog/sse.h src/catalog/watchlist.c src/catalog/watchlist.h
