#include "hub/server.h"

#include "base/log.h"
#include "base/signals.h"
#include "hub/entrance.h"
#include "hub/holdings.h"
#include "hub/merchants.h"
#include "hub/orders.h"
#include "hub/routes.h"

#include <stdio.h>
#include <string.h>

#define TURN_MS 10

struct server {
    struct hub hub;
    struct stopper stopper;
    struct listener *listener;
    struct entrance *entrance;
};

static bool open_entrance(struct server *server, struct address *address, struct error *err)
{
    const struct hub_settings *settings = server->hub.settings;
    const char *key = settings->tls_key ? settings->tls_key : settings->tls_cert;
    struct leaf *leaf = NULL;
    if (settings->tls_cert && !(leaf = leaf_read(settings->tls_cert, key, err)))
        return false;
    int socket = socket_listen(address, err);
    if (socket < 0) {
        leaf_release(leaf);
        return false;
    }
    server->entrance = entrance_open(server->hub.loop, socket, leaf, server->listener);
    return true;
}

static bool start(struct server *server, struct address *address, const char *state,
                  struct error *err)
{
    struct hub *hub = &server->hub;
    struct digest random = digest_random();
    memcpy(hub->run, digest_hex(&random).text, sizeof hub->run - 1);
    if (!(hub->loop = loop_new(err)) || !stopper_start(&server->stopper, hub->loop, err) ||
        !(hub->ledger = ledger_open(state, err)) || !(hub->merchants = merchants_open(hub, err)))
        return false;
    hub->holdings = holdings_open(hub);
    hub->orders = orders_open(hub);
    server->listener = listener_new(hub->loop, route_request, hub, err);
    return server->listener && open_entrance(server, address, err);
}

static void end_turn(void *loop)
{
    loop_stop(loop);
}

static void take_turn(struct loop *loop)
{
    struct timer timer = {.run = end_turn, .arg = loop};
    timer_start(loop, &timer, TURN_MS);
    loop_run(loop);
    timer_cancel(loop, &timer);
}

static void wind_down(struct server *server)
{
    struct hub *hub = &server->hub;
    entrance_close(server->entrance);
    orders_stop(hub->orders);
    while (!orders_idle(hub->orders))
        take_turn(hub->loop);
    take_turn(hub->loop); /* for the last answers to leave */
    listener_close(server->listener);
    while (!listener_drained(server->listener))
        take_turn(hub->loop);
}

static void release(struct server *server)
{
    struct hub *hub = &server->hub;
    listener_free(server->listener);
    orders_close(hub->orders);
    holdings_close(hub->holdings);
    merchants_close(hub->merchants);
    catalog_close(&hub->catalog);
    ledger_close(hub->ledger);
    stopper_end(&server->stopper);
    loop_free(hub->loop);
}

bool hub_serve(const struct hub_settings *settings, struct address address, const char *state,
               struct error *err)
{
    struct server server = {.hub.settings = settings};
    catalog_open(&server.hub.catalog, holdings_tell, &server.hub);
    bool started = start(&server, &address, state, err);
    if (started) {
        fprintf(stderr, "listening on %s\n", address_host_port(&address).text);
        if (!settings->merchant_count)
            log_line(LOG_WARN,
                     "the configuration has no [merchant ID], so the catalog stays empty");
        loop_run(server.hub.loop);
        wind_down(&server);
    }
    release(&server);
    return started;
}
