/* A request saved in a file: a bare envelope, or a whole HTTP request as a capture shows it.
 * For the main thread. */
#ifndef CLI_REQUEST_FILE_H
#define CLI_REQUEST_FILE_H

#include "http/message.h"

/* The request lives in `arena`. Its url.text is NULL if the file names no URL. A `path` of "-"
 * is standard input. */
bool request_file_read(struct arena *arena, const char *path, struct request *request,
                       struct error *err);

#endif
