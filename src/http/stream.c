#include "http/stream.h"

#include <string.h>

void stream_init(struct stream *stream, struct loop *loop)
{
    *stream = (struct stream){.loop = loop, .length = -1, .window = STREAM_WINDOW};
}

void stream_free(struct stream *stream)
{
    buf_free(&stream->bytes);
    stream->consumed = 0;
}

void stream_write(struct stream *stream, struct str bytes)
{
    if (stream->copy)
        buf_add_str(stream->copy, bytes);
    if (stream->abandoned)
        return;
    /* Move the unread part down only when it is the smaller one, so that copying stays linear. */
    if (stream->consumed >= stream->bytes.len - stream->consumed) {
        buf_shift(&stream->bytes, stream->consumed);
        stream->consumed = 0;
    }
    buf_add_str(&stream->bytes, bytes);
    task_defer(stream->loop, stream->reader);
}

void stream_end(struct stream *stream, enum stream_state state)
{
    if (stream->state != STREAM_OPEN)
        return;
    stream->state = state;
    task_defer(stream->loop, stream->reader);
}

bool stream_full(const struct stream *stream)
{
    return stream_peek(stream).len > stream->window;
}

struct str stream_peek(const struct stream *stream)
{
    return str_from(buf_str(&stream->bytes), stream->consumed);
}

size_t stream_read(struct stream *stream, char *out, size_t room)
{
    bool was_full = stream_full(stream);
    struct str bytes = str_upto(stream_peek(stream), room);
    memcpy(out, bytes.ptr, bytes.len);
    stream->consumed += bytes.len;
    if (was_full && !stream_full(stream))
        task_defer(stream->loop, stream->writer);
    return bytes.len;
}

void stream_set_window(struct stream *stream, size_t window)
{
    bool was_full = stream_full(stream);
    stream->window = window;
    if (was_full && !stream_full(stream))
        task_defer(stream->loop, stream->writer);
}

void stream_abandon(struct stream *stream)
{
    if (stream_full(stream))
        task_defer(stream->loop, stream->writer);
    stream->abandoned = true;
    stream->reader = NULL;
    stream_free(stream);
}
