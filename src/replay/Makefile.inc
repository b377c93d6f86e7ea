libsoapdish_a_SOURCES += \
    src/replay/deck.h src/replay/difference.c src/replay/difference.h src/replay/disguise.c \
    src/replay/disguise.h src/replay/facts.c src/replay/facts.h src/replay/har.h \
    src/replay/har_read.c src/replay/har_write.c src/replay/player.c src/replay/player.h \
    src/replay/recorder.c src/replay/recorder.h src/replay/recording.c src/replay/recording.h \
    src/replay/redact.c src/replay/redact.h src/replay/redact_body.c src/replay/redact_internal.h \
    src/replay/redact_xml.c src/replay/secrets.c src/replay/secrets.h src/replay/spelling.c \
    src/replay/spelling.h src/replay/steady.c src/replay/steady.h src/replay/steady_multipart.c \
    src/replay/tape.c src/replay/tape.h src/replay/tape_dir.c src/replay/tape_dir.h \
    src/replay/telltale.c src/replay/telltale.h
