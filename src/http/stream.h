/* A body on its way from a writer to a reader, with back-pressure.
 *
 * Both ends are on one loop. Each names a task, which the stream defers when there is news for it,
 * and must withdraw that task before freeing it. */
#ifndef HTTP_STREAM_H
#define HTTP_STREAM_H

#include "base/buf.h"
#include "base/loop.h"

#define STREAM_WINDOW ((size_t)64 << 10)

enum stream_state {
    STREAM_OPEN,
    STREAM_COMPLETE,
    STREAM_BROKEN, /* the writer failed before the end */
};

struct stream {
    struct loop *loop;
    struct task *reader, *writer;
    enum stream_state state;
    int64_t length;   /* as declared; negative if unknown */
    size_t window;    /* the writer should pause once more than this is unread */
    bool abandoned;   /* nobody will read: writes are discarded */
    struct buf *copy; /* if the reader sets it, receives every write as well */
    struct buf bytes;
    size_t consumed;
};

void stream_init(struct stream *stream, struct loop *loop);
void stream_free(struct stream *stream);

/* For the writer. A write is always taken whole, even if that overfills the window. */
void stream_write(struct stream *stream, struct str bytes);
void stream_end(struct stream *stream, enum stream_state state);
bool stream_full(const struct stream *stream);

/* For the reader. What stream_peek() returns is valid until the next write or read. */
struct str stream_peek(const struct stream *stream);
size_t stream_read(struct stream *stream, char *out, size_t room);
void stream_set_window(struct stream *stream, size_t window);
void stream_abandon(struct stream *stream);

#endif
