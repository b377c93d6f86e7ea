libsoapdish_a_SOURCES += \
    src/feed/feed.h src/feed/history.h src/feed/opml.h src/feed/render.h
