# What is installed besides the programs: man pages, services, completions and the manual.
EXTRA_DIST += man/render.sh man/soapdish.1.in man/soapdish-hub.1.in man/soapdish-merchant.1.in

fill_in = $(SED) -e 's|[@]VERSION@|$(VERSION)|' -e 's|[@]bindir@|$(bindir)|' \
    -e 's|[@]docdir@|$(docdir)|'

# Man pages

render_page = $(MKDIR_P) man && $(fill_in) $(srcdir)/$@.in | \
    $(SHELL) $(srcdir)/man/render.sh ./$$(basename $@ .1)$(EXEEXT) >$@.tmp && mv $@.tmp $@

man/soapdish.1: man/soapdish.1.in man/render.sh soapdish$(EXEEXT) Makefile
	$(AM_V_GEN)$(render_page)
man/soapdish-hub.1: man/soapdish-hub.1.in man/render.sh soapdish-hub$(EXEEXT) Makefile
	$(AM_V_GEN)$(render_page)
man/soapdish-merchant.1: man/soapdish-merchant.1.in man/render.sh soapdish-merchant$(EXEEXT) Makefile
	$(AM_V_GEN)$(render_page)

if BUILD_MAN
man1_MANS = man/soapdish.1
if BUILD_HUB
man1_MANS += man/soapdish-hub.1
endif
if BUILD_MERCHANT
man1_MANS += man/soapdish-merchant.1
endif
CLEANFILES += $(man1_MANS)
endif

# Services

soapdish.service: contrib/service/soapdish.service.in Makefile
	$(AM_V_GEN)$(fill_in) $(srcdir)/contrib/service/$@.in >$@
local.soapdish.plist: contrib/service/local.soapdish.plist.in Makefile
	$(AM_V_GEN)$(fill_in) $(srcdir)/contrib/service/$@.in >$@

noinst_DATA = soapdish.service local.soapdish.plist
CLEANFILES += $(noinst_DATA)

# systemd looks here under /usr, /usr/local and ~/.local alike.
userunitdir = $(datadir)/systemd/user
if FOR_LINUX
userunit_DATA = soapdish.service
endif
if FOR_MACOS
pkgdata_DATA = local.soapdish.plist
endif

# Completions

bashcompletiondir = $(datadir)/bash-completion/completions
zshcompletiondir = $(datadir)/zsh/site-functions
zshcompletion_DATA = contrib/completion/_soapdish

# Bash looks for a file with the program's name.
install-bash-completion:
	$(MKDIR_P) "$(DESTDIR)$(bashcompletiondir)"
	for name in $(bin_PROGRAMS); do \
	    $(INSTALL_DATA) $(srcdir)/contrib/completion/soapdish.bash \
	        "$(DESTDIR)$(bashcompletiondir)/$$name" || exit; \
	done

# The manual, laid out as in the source so that its links hold.

doc_DATA = README.md LICENSE
list_manual = (cd $(srcdir) && find docs wsdl-annotations -type f)

install-manual:
	$(list_manual) | while read -r file; do \
	    $(MKDIR_P) "$(DESTDIR)$(docdir)/$${file%/*}" && \
	    $(INSTALL_DATA) "$(srcdir)/$$file" "$(DESTDIR)$(docdir)/$$file" || exit; \
	done

install-data-local: install-bash-completion install-manual

uninstall-local:
	for name in $(bin_PROGRAMS); do rm -f "$(DESTDIR)$(bashcompletiondir)/$$name"; done
	$(list_manual) | while read -r file; do rm -f "$(DESTDIR)$(docdir)/$$file"; done

# Whole directories are distributed, and Python and a build in the source leave things in them.
dist-hook:
	find $(distdir) \( -name __pycache__ -o -name .deps -o -name .dirstamp -o -name '*.o' \) \
	    -prune -exec rm -rf {} +
	cd $(distdir) && rm -f $(EXTRA_PROGRAMS)

.PHONY: install-bash-completion install-manual
