libsoapdish_a_SOURCES += \
    src/offline/attempt.c src/offline/attempt.h src/offline/author.c src/offline/author.h \
    src/offline/call.c src/offline/call.h src/offline/change.c src/offline/change.h \
    src/offline/criteria.c src/offline/criteria.h src/offline/effect.h src/offline/fields.c \
    src/offline/fields.h src/offline/handshakes.c src/offline/handshakes.h src/offline/id_file.c \
    src/offline/id_file.h src/offline/ids.c src/offline/ids.h src/offline/inference.c \
    src/offline/inference.h src/offline/outcome.c src/offline/outcome.h src/offline/overlay.c \
    src/offline/overlay.h src/offline/overlay_internal.h src/offline/overlay_list.c \
    src/offline/overlay_record.c src/offline/playback.c src/offline/playback.h \
    src/offline/record_keys.c src/offline/record_keys.h src/offline/retry.c src/offline/retry.h \
    src/offline/roster.c src/offline/roster.h src/offline/scope.c src/offline/scope.h \
    src/offline/services.h src/offline/swap.c src/offline/swap.h src/offline/waiting.c \
    src/offline/waiting.h src/offline/write.c src/offline/write.h
