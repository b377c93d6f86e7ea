if BUILD_MERCHANT
AM_CPPFLAGS += $(SQLITE_CFLAGS) $(LIBPQ_CFLAGS)

bin_PROGRAMS += soapdish-merchant
soapdish_merchant_LDADD = $(CORE_LDADD) $(SQLITE_LIBS) $(LIBPQ_LIBS)
soapdish_merchant_SOURCES = \
    src/hub/schema.c src/hub/schema.h src/hub/signature.c src/hub/signature.h src/hub/update.h \
    src/merchant/batch.c src/merchant/batch.h src/merchant/database.c src/merchant/database.h \
    src/merchant/decimal.c src/merchant/decimal.h src/merchant/driver.h src/merchant/main.c \
    src/merchant/mapping.c src/merchant/mapping.h src/merchant/postgresql.c \
    src/merchant/postgresql_triggers.c src/merchant/postgresql_triggers.h \
    src/merchant/settings.c src/merchant/settings.h src/merchant/sqlite.c \
    src/merchant/sqlite_triggers.c src/merchant/sqlite_triggers.h src/merchant/uplink.c \
    src/merchant/uplink.h src/merchant/wrapper.c src/merchant/wrapper.h
endif
