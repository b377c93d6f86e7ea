libsoapdish_a_SOURCES += \
    src/feed/address.c src/feed/address.h src/feed/archive.c src/feed/archive.h src/feed/charset.c \
    src/feed/charset.h src/feed/convert.c src/feed/convert.h src/feed/date.c src/feed/date.h \
    src/feed/escape.c src/feed/escape.h src/feed/feed.h src/feed/feeds.c src/feed/feeds.h \
    src/feed/feeds_disk.c src/feed/feeds_internal.h src/feed/feeds_rota.c src/feed/fields.c \
    src/feed/fields.h src/feed/fragment.c src/feed/fragment.h src/feed/history.c \
    src/feed/history.h src/feed/history_codec.c src/feed/match.c src/feed/match.h src/feed/mend.c \
    src/feed/mend.h src/feed/namespaces.h src/feed/opml.c src/feed/opml.h src/feed/order.c \
    src/feed/order.h src/feed/parse.c src/feed/prolog.c src/feed/prolog.h src/feed/relative.c \
    src/feed/relative.h src/feed/render.c src/feed/render.h src/feed/schedule.c \
    src/feed/schedule.h src/feed/settings.h src/feed/sniff.c src/feed/subscription.c \
    src/feed/subscription.h src/feed/tag.c src/feed/tag.h
