soapdish_SOURCES = \
    src/cli/annotate.c src/cli/arguments.c src/cli/cache.c src/cli/check.c src/cli/child.c \
    src/cli/child.h src/cli/commands.h src/cli/config.c src/cli/config.h src/cli/dashboard.c \
    src/cli/explain.c src/cli/fabricate.c src/cli/feed.c src/cli/har.c src/cli/main.c \
    src/cli/notifier.c src/cli/notifier.h src/cli/options.c src/cli/options.h src/cli/print.c \
    src/cli/print.h src/cli/queue.c src/cli/remote.c src/cli/remote.h src/cli/request_file.c \
    src/cli/request_file.h src/cli/rule_keys.c src/cli/rule_keys.h src/cli/serve.c \
    src/cli/simulate.c src/cli/spawn.c src/cli/spawn.h src/cli/state.c src/cli/state.h \
    src/cli/station.c src/cli/station.h src/cli/status.c src/cli/tape.c src/cli/trace_file.c \
    src/cli/trace_file.h src/cli/values.c src/cli/values.h src/cli/wsdl_file.c src/cli/wsdl_file.h
