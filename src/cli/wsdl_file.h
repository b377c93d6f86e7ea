/* What the commands that take a WSDL share. For the main thread. */
#ifndef CLI_WSDL_FILE_H
#define CLI_WSDL_FILE_H

#include "cli/options.h"
#include "wsdl/wsdl.h"

/* Whoever names a URL means it to be fetched, and its imports with it. */
const struct document_source *wsdl_file_source(const struct options *options, const char *location);

/* Fails unless the WSDL has a SOAP operation. It lives in the options' arena. */
bool wsdl_file_load(const struct options *options, const char *location, struct wsdl *wsdl,
                    struct error *err);

/* Prints those of one severity on standard error, and returns how many there are. */
size_t wsdl_file_complain(const struct problems *problems, enum severity severity);

#endif
