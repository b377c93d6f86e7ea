libsoapdish_a_SOURCES += \
    src/proxy/admit.c src/proxy/answer.c src/proxy/challenge.c src/proxy/challenge.h \
    src/proxy/chore.c src/proxy/chore.h src/proxy/collapse.c src/proxy/connect.c \
    src/proxy/consult.c src/proxy/decide.c src/proxy/decide.h src/proxy/feed_notes.c \
    src/proxy/feed_notes.h src/proxy/feed_signs.c src/proxy/feed_signs.h src/proxy/flights.c \
    src/proxy/flights.h src/proxy/flow.c src/proxy/flow.h src/proxy/forward.c src/proxy/grabber.c \
    src/proxy/grabber.h src/proxy/handle_catalog.c src/proxy/handle_document.c \
    src/proxy/handle_feed.c src/proxy/handle_feedback.c src/proxy/handle_plain.c \
    src/proxy/handle_soap.c src/proxy/handle_tape.c src/proxy/handle_web.c src/proxy/handler.h \
    src/proxy/hub_keeper.c src/proxy/hub_keeper.h src/proxy/judge.c src/proxy/keep.c \
    src/proxy/lookout.c src/proxy/lookout.h src/proxy/prefetch.c src/proxy/prefetch.h \
    src/proxy/proxy.c src/proxy/proxy.h src/proxy/reading.c src/proxy/reading.h src/proxy/recall.c \
    src/proxy/refresher.c src/proxy/refresher.h src/proxy/report.c src/proxy/shortcuts.c \
    src/proxy/shortcuts.h src/proxy/soap_profile.c src/proxy/soap_profile.h src/proxy/stand_in.c \
    src/proxy/worker.c src/proxy/worker.h
