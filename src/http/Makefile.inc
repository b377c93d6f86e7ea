libsoapdish_a_SOURCES += \
    src/http/address.c src/http/address.h src/http/channel.c src/http/channel.h src/http/chase.c \
    src/http/chase.h src/http/client.c src/http/client.h src/http/client_internal.h \
    src/http/coding.c src/http/coding.h src/http/conditional.c src/http/conditional.h \
    src/http/dialled.c src/http/dialled.h src/http/directives.c src/http/directives.h \
    src/http/doorway.c src/http/doorway.h src/http/exchange.c src/http/exchange_internal.h \
    src/http/exchange_request.c src/http/exchange_response.c src/http/fence.c src/http/fence.h \
    src/http/gate.c src/http/gate.h src/http/headers.c src/http/headers.h src/http/identity.c \
    src/http/identity.h src/http/listener.c src/http/listener.h src/http/listener_internal.h \
    src/http/message.c src/http/message.h src/http/mhd_driver.c src/http/mhd_driver.h \
    src/http/opening.c src/http/opening.h src/http/portal.c src/http/portal.h src/http/range.c \
    src/http/range.h src/http/reach.c src/http/reach.h src/http/reception.c src/http/reception.h \
    src/http/rules.c src/http/rules.h src/http/secure_channel.c src/http/secure_channel.h \
    src/http/socket.c src/http/socket.h src/http/source.c src/http/source.h src/http/stream.c \
    src/http/stream.h src/http/transfer.c src/http/transfer_channel.c src/http/transfer_internal.h \
    src/http/transfer_options.c src/http/transfer_receive.c src/http/transfer_send.c \
    src/http/tunnel.c src/http/tunnel.h src/http/url.c src/http/url.h
