AM_CPPFLAGS = -include config.h -I$(srcdir)/src -I$(srcdir) $(DEPS_CFLAGS)
AM_CFLAGS = -std=c11 -pthread $(WARNINGS) $(WERROR) $(SANITIZE) $(HARDEN_CFLAGS)
AM_LDFLAGS = $(HARDEN_LDFLAGS)
WARNINGS = -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion -Wformat=2 \
    -Wmissing-prototypes
LDADD = libsoapdish.a $(DEPS_LIBS)

ARFLAGS = cr

bin_PROGRAMS = soapdish
soapdish_SOURCES = \
    src/cli/annotate.c src/cli/arguments.c src/cli/cache.c src/cli/check.c src/cli/child.c \
    src/cli/child.h src/cli/commands.h src/cli/config.c src/cli/config.h src/cli/dashboard.c \
    src/cli/explain.c src/cli/fabricate.c src/cli/feed.c src/cli/har.c src/cli/main.c \
    src/cli/notifier.c src/cli/notifier.h src/cli/options.c src/cli/options.h src/cli/print.c \
    src/cli/print.h src/cli/queue.c src/cli/remote.c src/cli/remote.h src/cli/request_file.c \
    src/cli/request_file.h src/cli/rule_keys.c src/cli/rule_keys.h src/cli/serve.c src/cli/spawn.c \
    src/cli/spawn.h src/cli/state.c src/cli/state.h src/cli/station.c src/cli/station.h \
    src/cli/status.c src/cli/tape.c src/cli/values.c src/cli/values.h src/cli/wsdl_file.c \
    src/cli/wsdl_file.h

# All but the command line, so that unit tests can link it.
noinst_LIBRARIES = libsoapdish.a
libsoapdish_a_SOURCES = \
    src/base/arena.c src/base/arena.h src/base/base64.c src/base/base64.h src/base/batcher.c \
    src/base/batcher.h src/base/buf.c src/base/buf.h src/base/clock.c src/base/clock.h \
    src/base/descriptor.c src/base/descriptor.h src/base/doorbell.c src/base/doorbell.h \
    src/base/error.c src/base/error.h src/base/file.c src/base/file.h src/base/flags.c \
    src/base/flags.h src/base/hash.c src/base/hash.h src/base/ini_file.c src/base/ini_file.h \
    src/base/json.c src/base/json.h src/base/list.h src/base/log.c src/base/log.h src/base/loop.c \
    src/base/loop.h src/base/map.c src/base/map.h src/base/mem.c src/base/mem.h src/base/pack.c \
    src/base/pack.h src/base/pattern.c src/base/pattern.h src/base/poller.h \
    src/base/poller_epoll.c src/base/poller_poll.c src/base/pool.c src/base/pool.h \
    src/base/scratch_file.c src/base/scratch_file.h src/base/seal.c src/base/seal.h \
    src/base/secret.c src/base/secret.h src/base/signal_source.c src/base/signal_source.h \
    src/base/signals.c src/base/signals.h src/base/str.c src/base/str.h src/base/text.c \
    src/base/text.h src/base/thread.c src/base/thread.h src/base/xml.c src/base/xml.h \
    src/base/xml_io.c src/base/xpath.c src/base/xpath.h \
    queue/change.c queue/index.c queue/index.h queue/internal.h queue/item_file.c \
    queue/item_file.h queue/queue.c queue/queue.h queue/recover.c queue/sync.c queue/sync.h \
    src/tls/authority.c src/tls/authority.h src/tls/authority_files.c src/tls/authority_files.h \
    src/tls/certificate.c src/tls/certificate.h src/tls/client_certs.c src/tls/client_certs.h \
    src/tls/trust.c src/tls/trust.h \
    src/http/channel.c src/http/channel.h src/http/chase.c src/http/chase.h src/http/client.c \
    src/http/client.h src/http/client_internal.h src/http/coding.c src/http/coding.h \
    src/http/conditional.c src/http/conditional.h src/http/dialled.c src/http/dialled.h \
    src/http/directives.c src/http/directives.h src/http/doorway.c src/http/doorway.h \
    src/http/exchange.c src/http/fence.c src/http/fence.h src/http/gate.c src/http/gate.h \
    src/http/headers.c src/http/headers.h src/http/identity.c src/http/identity.h \
    src/http/listener.c src/http/listener.h src/http/listener_internal.h src/http/message.c \
    src/http/message.h src/http/mhd_driver.c src/http/mhd_driver.h src/http/opening.c \
    src/http/opening.h src/http/portal.c src/http/portal.h src/http/range.c src/http/range.h \
    src/http/reach.c src/http/reach.h src/http/reception.c src/http/reception.h src/http/rules.c \
    src/http/rules.h src/http/secure_channel.c src/http/secure_channel.h src/http/socket.c \
    src/http/socket.h src/http/socket_calls.c src/http/source.c src/http/source.h \
    src/http/stream.c src/http/stream.h src/http/transfer.c src/http/transfer_channel.c \
    src/http/transfer_options.c src/http/tunnel.c src/http/tunnel.h src/http/url.c src/http/url.h \
    src/soap/addressing.c src/soap/addressing.h src/soap/blanks.c src/soap/blanks.h \
    src/soap/canonical.c src/soap/canonical.h src/soap/envelope.c src/soap/envelope.h \
    src/soap/fault.c src/soap/fault.h src/soap/key.c src/soap/key.h src/soap/mask.c \
    src/soap/mask.h src/soap/mime.c src/soap/mime.h src/soap/multiref.c src/soap/multiref.h \
    src/soap/normalise.c src/soap/normalise.h src/soap/security.c src/soap/security.h \
    src/wsdl/annotate.c src/wsdl/annotate.h src/wsdl/bindings.c src/wsdl/bindings.h \
    src/wsdl/check.c src/wsdl/check.h src/wsdl/distinct.c src/wsdl/distinct.h src/wsdl/document.c \
    src/wsdl/document.h src/wsdl/documents.c src/wsdl/documents.h src/wsdl/edits.c \
    src/wsdl/edits.h src/wsdl/fabricate.c src/wsdl/fabricate.h src/wsdl/field_operation.c \
    src/wsdl/frame.c src/wsdl/frame.h src/wsdl/imports.c src/wsdl/instance.c src/wsdl/instance.h \
    src/wsdl/leaf.c src/wsdl/leaf.h src/wsdl/library.c src/wsdl/library.h src/wsdl/markup.c \
    src/wsdl/markup.h src/wsdl/merge.c src/wsdl/merge.h src/wsdl/names.c src/wsdl/names.h \
    src/wsdl/natural_key.c src/wsdl/outcome.c src/wsdl/outcome.h src/wsdl/outline.c \
    src/wsdl/outline.h src/wsdl/patch.c src/wsdl/patch.h src/wsdl/policy.c src/wsdl/policy.h \
    src/wsdl/problems.c src/wsdl/problems.h src/wsdl/propose.c src/wsdl/propose.h src/wsdl/regex.c \
    src/wsdl/regex.h src/wsdl/reply_list.c src/wsdl/reply_list.h src/wsdl/reply_template.c \
    src/wsdl/reply_template.h src/wsdl/sample.c src/wsdl/sample.h src/wsdl/schema.c \
    src/wsdl/schema.h src/wsdl/shape.c src/wsdl/shape.h src/wsdl/simple_type.c \
    src/wsdl/simple_type.h src/wsdl/source.c src/wsdl/source.h src/wsdl/study.c src/wsdl/study.h \
    src/wsdl/supply.c src/wsdl/supply.h src/wsdl/values.c src/wsdl/values.h src/wsdl/wildcard.c \
    src/wsdl/wildcard.h src/wsdl/words.c src/wsdl/words.h src/wsdl/wsdl.c src/wsdl/wsdl.h \
    src/wsdl/wsdl11.c src/wsdl/wsdl20.c \
    src/cache/cache.c src/cache/cache.h src/cache/cache_internal.h src/cache/database.c \
    src/cache/database.h src/cache/entry.c src/cache/entry.h src/cache/freshness.c \
    src/cache/freshness.h src/cache/get_key.c src/cache/get_key.h src/cache/intake.c \
    src/cache/residents.c src/cache/residents.h src/cache/store.c src/cache/store.h \
    src/cache/trap.c src/cache/trap.h src/cache/vary.c src/cache/vary.h \
    src/offline/attempt.c src/offline/attempt.h src/offline/author.c src/offline/author.h \
    src/offline/call.c src/offline/call.h src/offline/change.c src/offline/change.h \
    src/offline/criteria.c src/offline/criteria.h src/offline/effect.h src/offline/fields.c \
    src/offline/fields.h src/offline/handshakes.c src/offline/handshakes.h src/offline/id_file.c \
    src/offline/id_file.h src/offline/ids.c src/offline/ids.h src/offline/inference.c \
    src/offline/inference.h src/offline/outcome.c src/offline/outcome.h src/offline/overlay.c \
    src/offline/overlay.h src/offline/overlay_internal.h src/offline/overlay_list.c \
    src/offline/overlay_record.c src/offline/playback.c src/offline/playback.h src/offline/retry.c \
    src/offline/retry.h src/offline/roster.c src/offline/roster.h src/offline/scope.c \
    src/offline/scope.h src/offline/services.h src/offline/swap.c src/offline/swap.h \
    src/offline/waiting.c src/offline/waiting.h src/offline/write.c src/offline/write.h \
    src/replay/deck.h src/replay/difference.c src/replay/difference.h src/replay/disguise.c \
    src/replay/disguise.h src/replay/facts.c src/replay/facts.h src/replay/har.h \
    src/replay/har_read.c src/replay/har_write.c src/replay/player.c src/replay/player.h \
    src/replay/recorder.c src/replay/recorder.h src/replay/recording.c src/replay/recording.h \
    src/replay/redact.c src/replay/redact.h src/replay/redact_body.c src/replay/redact_xml.c \
    src/replay/secrets.c src/replay/secrets.h src/replay/spelling.c src/replay/spelling.h \
    src/replay/steady.c src/replay/steady.h src/replay/tape.c src/replay/tape.h \
    src/replay/telltale.c src/replay/telltale.h \
    src/proxy/admit.c src/proxy/answer.c src/proxy/challenge.c src/proxy/challenge.h \
    src/proxy/chore.c src/proxy/chore.h src/proxy/collapse.c src/proxy/connect.c \
    src/proxy/consult.c src/proxy/decide.c src/proxy/decide.h src/proxy/feed_notes.c \
    src/proxy/feed_notes.h src/proxy/feed_signs.c src/proxy/feed_signs.h src/proxy/flights.c \
    src/proxy/flights.h src/proxy/flow.c src/proxy/flow.h src/proxy/forward.c src/proxy/grabber.c \
    src/proxy/grabber.h src/proxy/handle_catalog.c src/proxy/handle_document.c \
    src/proxy/handle_feed.c src/proxy/handle_feedback.c src/proxy/handle_plain.c \
    src/proxy/handle_soap.c src/proxy/handle_tape.c src/proxy/handle_web.c src/proxy/handler.h \
    src/proxy/hub_keeper.c src/proxy/hub_keeper.h src/proxy/judge.c src/proxy/keep.c \
    src/proxy/prefetch.c src/proxy/prefetch.h src/proxy/proxy.c src/proxy/proxy.h \
    src/proxy/reading.c src/proxy/reading.h src/proxy/recall.c src/proxy/report.c \
    src/proxy/shortcuts.c src/proxy/shortcuts.h src/proxy/soap_profile.c src/proxy/soap_profile.h \
    src/proxy/stand_in.c src/proxy/worker.c src/proxy/worker.h

EXTRA_DIST = .clang-format .clang-tidy LICENSE README.md contrib docs setup.cfg tests/bench \
    tests/e2e tests/samples wsdl-annotations

include src/admin/Makefile.inc
include src/catalog/Makefile.inc
include src/evict/Makefile.inc
include src/feed/Makefile.inc
include src/hub/Makefile.inc
include src/merchant/Makefile.inc
include contrib/Makefile.inc

EXTRA_PROGRAMS =
CLEANFILES += $(EXTRA_PROGRAMS)
include tests/fuzz/Makefile.inc
include tests/unit/Makefile.inc
include tests/unit/catalog.inc
include tests/unit/evict.inc
include tests/unit/feed.inc
include tests/unit/wsdl.inc

# For clang-tidy.
lint-flags:
	@echo -std=c11 -include $(abs_builddir)/config.h -Isrc -I. $(DEPS_CFLAGS) $(CMOCKA_CFLAGS) \
	    $(SQLITE_CFLAGS) $(LIBPQ_CFLAGS)
.PHONY: lint-flags
