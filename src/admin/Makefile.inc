libsoapdish_a_SOURCES += \
    src/admin/admin.c src/admin/admin.h src/admin/cache_routes.c src/admin/describe.c \
    src/admin/journal.c src/admin/journal.h src/admin/page.h src/admin/queue_routes.c \
    src/admin/routes.h src/admin/status_routes.c
