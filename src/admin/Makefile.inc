libsoapdish_a_SOURCES += \
    src/admin/addresses.c src/admin/addresses.h src/admin/admin.c src/admin/admin.h \
    src/admin/assets.c src/admin/assets.h src/admin/cache_routes.c src/admin/describe.c \
    src/admin/describe.h src/admin/device_files.c src/admin/feed_page.c src/admin/feed_routes.c \
    src/admin/journal.c src/admin/journal.h src/admin/metrics.c src/admin/operation_routes.c \
    src/admin/page.h src/admin/query.c src/admin/queue_routes.c src/admin/respond.c \
    src/admin/respond.h src/admin/routes.h src/admin/setup.c src/admin/status_routes.c \
    src/admin/template.c src/admin/template.h src/admin/traffic_routes.c

admin_assets = \
    src/admin/assets/dashboard.html src/admin/assets/setup.html src/admin/assets/icon.svg \
    src/admin/assets/base.css src/admin/assets/dashboard.css src/admin/assets/setup.css \
    src/admin/assets/api.js src/admin/assets/cache.js src/admin/assets/dialogs.js \
    src/admin/assets/dom.js src/admin/assets/format.js src/admin/assets/main.js \
    src/admin/assets/messages.js src/admin/assets/operations.js src/admin/assets/origins.js \
    src/admin/assets/queue.js src/admin/assets/queue-actions.js src/admin/assets/ratio.js \
    src/admin/assets/feeds.js src/admin/assets/traffic.js src/admin/assets/widgets.js

nodist_libsoapdish_a_SOURCES = embedded_assets.c
CLEANFILES = embedded_assets.c
EXTRA_DIST += src/admin/embed.sh $(admin_assets)

embedded_assets.c: src/admin/embed.sh $(admin_assets) Makefile
	$(AM_V_GEN)(cd $(srcdir) && $(SHELL) src/admin/embed.sh $(admin_assets)) >$@.tmp
	$(AM_V_at)mv $@.tmp $@
