#include "cli/wsdl_file.h"

#include "cli/print.h"

const struct document_source *wsdl_file_source(const struct options *options, const char *location)
{
    return options->fetch_imports || location_is_url(location) ? &source_network : &source_files;
}

bool wsdl_file_load(const struct options *options, const char *location, struct wsdl *wsdl,
                    struct error *err)
{
    if (!wsdl_load(options->arena, wsdl_file_source(options, location), location, wsdl, err))
        return false;
    if (wsdl->count)
        return true;
    wsdl_file_complain(&wsdl->problems, MISTAKE);
    wsdl_file_complain(&wsdl->problems, FLAW);
    return FAIL(err, "%s: it describes no SOAP operation",
                document_place(options->arena, wsdl->root));
}

size_t wsdl_file_complain(const struct problems *problems, enum severity severity)
{
    size_t count = 0;
    for (size_t i = 0; i < problems->count; i++) {
        if (problems->items[i].severity != severity)
            continue;
        print_error("%s", problems->items[i].text);
        count++;
    }
    return count;
}
