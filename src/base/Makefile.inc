libsoapdish_a_SOURCES += \
    src/base/arena.c src/base/arena.h src/base/base64.c src/base/base64.h src/base/batcher.c \
    src/base/batcher.h src/base/buf.c src/base/buf.h src/base/clock.c src/base/clock.h \
    src/base/descriptor.c src/base/descriptor.h src/base/doorbell.c src/base/doorbell.h \
    src/base/error.c src/base/error.h src/base/file.c src/base/file.h src/base/flags.c \
    src/base/flags.h src/base/hash.c src/base/hash.h src/base/ini_file.c src/base/ini_file.h \
    src/base/json.c src/base/json.h src/base/list.h src/base/log.c src/base/log.h src/base/loop.c \
    src/base/loop.h src/base/map.c src/base/map.h src/base/mem.c src/base/mem.h src/base/pack.c \
    src/base/pack.h src/base/pattern.c src/base/pattern.h src/base/poller.h \
    src/base/poller_epoll.c src/base/poller_poll.c src/base/pool.c src/base/pool.h \
    src/base/scratch_file.c src/base/scratch_file.h src/base/seal.c src/base/seal.h \
    src/base/secret.c src/base/secret.h src/base/signal_source.c src/base/signal_source.h \
    src/base/signals.c src/base/signals.h src/base/str.c src/base/str.h src/base/text.c \
    src/base/text.h src/base/thread.c src/base/thread.h src/base/xml.c src/base/xml.h \
    src/base/xml_encoding.c src/base/xml_internal.h src/base/xml_parse.c src/base/xml_sniff.c \
    src/base/xpath.c src/base/xpath.h
