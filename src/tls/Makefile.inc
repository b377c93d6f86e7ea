libsoapdish_a_SOURCES += \
    src/tls/authority.c src/tls/authority.h src/tls/authority_files.c src/tls/authority_files.h \
    src/tls/certificate.c src/tls/certificate.h src/tls/client_certs.c src/tls/client_certs.h \
    src/tls/trust.c src/tls/trust.h
