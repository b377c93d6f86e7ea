libsoapdish_a_SOURCES += \
    queue/change.c queue/index.c queue/index.h queue/internal.h queue/item_file.c \
    queue/item_file.h queue/queue.c queue/queue.h queue/recover.c queue/sync.c queue/sync.h
