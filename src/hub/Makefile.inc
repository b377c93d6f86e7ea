hub_assets = \
    src/hub/assets/shop.html src/hub/assets/shop.css src/hub/assets/shop.js \
    src/hub/assets/live.js src/hub/assets/money.js src/hub/assets/order.js \
    src/admin/assets/base.css src/admin/assets/dom.js src/admin/assets/icon.svg
EXTRA_DIST += $(hub_assets)

if BUILD_HUB
AM_CPPFLAGS += $(SQLITE_CFLAGS)
HUB_LDADD = libhub.a $(CORE_LDADD) $(SQLITE_LIBS)

bin_PROGRAMS += soapdish-hub
soapdish_hub_SOURCES = src/hub/main.c
nodist_soapdish_hub_SOURCES = hub_assets.c
soapdish_hub_LDADD = $(HUB_LDADD)

noinst_LIBRARIES += libhub.a
libhub_a_SOURCES = \
    src/hub/call.c src/hub/call.h src/hub/catalog.c src/hub/catalog.h src/hub/entrance.c \
    src/hub/entrance.h src/hub/events.c src/hub/events.h src/hub/holdings.c src/hub/holdings.h \
    src/hub/hub.h src/hub/ledger.c src/hub/ledger.h src/hub/merchants.c src/hub/merchants.h \
    src/hub/optimise.c src/hub/optimise.h src/hub/orders.c src/hub/orders.h src/hub/predicate.c \
    src/hub/predicate.h src/hub/query.c src/hub/query.h src/hub/query_routes.c \
    src/hub/query_routes.h src/hub/relevance.c src/hub/relevance.h src/hub/result.c \
    src/hub/result.h src/hub/routes.c src/hub/routes.h src/hub/schema.c src/hub/schema.h \
    src/hub/server.c src/hub/server.h src/hub/settings.c src/hub/settings.h src/hub/signature.c \
    src/hub/signature.h src/hub/stock.c src/hub/stock.h src/hub/trie.c src/hub/trie.h \
    src/hub/update.c src/hub/update.h

# This table takes the place of the proxy's, which the linker then leaves in libsoapdish.a.
CLEANFILES += hub_assets.c
hub_assets.c: src/admin/embed.sh $(hub_assets) Makefile
	$(AM_V_GEN)(cd $(srcdir) && $(SHELL) src/admin/embed.sh $(hub_assets)) >$@.tmp
	$(AM_V_at)mv $@.tmp $@
endif
