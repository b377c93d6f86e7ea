libsoapdish_a_SOURCES += \
    src/soap/addressing.c src/soap/addressing.h src/soap/blanks.c src/soap/blanks.h \
    src/soap/canonical.c src/soap/canonical.h src/soap/ebxml.c src/soap/ebxml.h \
    src/soap/envelope.c src/soap/envelope.h src/soap/fault.c src/soap/fault.h src/soap/key.c \
    src/soap/key.h src/soap/mask.c src/soap/mask.h src/soap/mime.c src/soap/mime.h \
    src/soap/multiref.c src/soap/multiref.h src/soap/node.c src/soap/node.h src/soap/normalise.c \
    src/soap/normalise.h src/soap/repeat.c src/soap/repeat.h src/soap/security.c \
    src/soap/security.h
