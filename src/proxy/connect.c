/* The step that turns a CONNECT into a tunnel. */
#include "proxy/flow.h"

#include "http/tunnel.h"

#include <unistd.h>

#define GREETING "HTTP/1.1 200 Connection established\r\n\r\n"

static enum step open_tunnel(struct flow *flow)
{
    int origin = transfer_take_socket(flow->errand.transfer);
    int client = exchange_take_socket(flow->exchange);
    transfer_free(flow->errand.transfer);
    flow->errand.transfer = NULL;
    if (client < 0) {
        close(origin);
        return STEP_FINISH;
    }
    flow->answer = (struct answer){.response.status = 200, .given = true};
    flow_report(flow);
    tunnel_start(flow->worker->loop, &flow->worker->tunnels, client, origin, str_of(GREETING));
    return STEP_FINISH;
}

enum step step_dial(struct flow *flow)
{
    struct errand *errand = &flow->errand;
    struct reach *reach = flow->services->reach;
    const char *origin = flow->request.url.origin;
    if (!errand->transfer) {
        flow->trouble = reach_skip(reach, flow->arena, origin);
        if (flow->trouble)
            return flow_refuse_offline(flow);
        struct transfer_plan plan = {
            .request = &flow->request, .sending = SEND_NOTHING, .owner = &flow->wake};
        errand->transfer = transfer_start(flow->worker->client, &plan);
    }
    if (errand->transfer->result == TRANSFER_RUNNING)
        return flow->exchange->over ? STEP_FINISH : STEP_WAIT;
    if (errand->transfer->result == TRANSFER_DONE) {
        reach_note_up(reach, origin);
        return open_tunnel(flow);
    }
    reach_note_failure(reach, origin, errand->transfer);
    flow->trouble = errand->transfer->failure;
    return flow_refuse_offline(flow);
}
