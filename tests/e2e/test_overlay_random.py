"""Offline, each read matches what the real server says after the same history."""

import random

import pytest

from harness.trips import FIRST_ID, TripClient, TripServer

TRAVELLERS = ["traveller-1", "traveller-2"]
STEPS = 25


def random_fields(rng):
    return {
        "traveller": rng.choice(TRAVELLERS),
        "city": rng.choice(["Oslo", "São Paulo", "<Köln> & Bonn"]),
        "nights": rng.randint(1, 9),
        "note": f"note {rng.randint(1, 99)}",
        "contact": {"email": f"{rng.randint(1, 99)}@example.org", "phone": str(rng.randint(1, 99))},
        "tags": {"string": rng.sample("abcd", rng.randint(1, 3))},
    }


def random_new_trip(rng):
    return {name: value for name, value in random_fields(rng).items()
            if name in ("traveller", "city", "nights") or rng.random() < 0.5}


def random_update(rng):
    """To change the traveller is to move into a list that has never shown the trip, and so only
    the whole of it will do."""
    fields = random_fields(rng)
    names = rng.sample(sorted(fields), rng.randint(1, 3))
    return fields if "traveller" in names else {name: fields[name] for name in names}


class Twin:
    """A second real server, which is given the writes directly."""

    def __init__(self, origin, existing):
        self.server, self.existing = TripServer(), existing
        origin.always(self.server)
        self.client = TripClient(origin)
        self.replay([])

    def replay(self, history):
        self.server.reset()
        self.real_ids = {}
        for fields in self.existing:
            self.client("CreateTrip", **fields)
        for write in history:
            self.apply(*write[1:])

    def apply(self, operation, trip_id, fields):
        if operation == "CreateTrip":
            self.real_ids[trip_id] = self.client(operation, **fields)[1]
        else:
            assert self.client(operation, self.real(trip_id), **fields)[1] is True

    def real(self, trip_id):
        return self.real_ids.get(trip_id, trip_id)

    def has(self, trip_id):
        return self.real(trip_id) in self.server.trips

    def comparable(self, result):
        """With the server's IDs, and in their order: a list gains its items at the end."""
        if result == "fault":
            return result
        if "total" not in result:
            return {**result, "id": self.real(result["id"])}
        trips = [self.comparable(trip) for trip in (result["trips"] or {}).get("Trip", [])]
        return result["total"], sorted(trips, key=lambda trip: trip["id"])


def reads(ids):
    return ([("GetTrip", trip_id) for trip_id in ids]
            + [("ListTrips", traveller) for traveller in [None, *TRAVELLERS]])


def check_reads(client, twin, ids, history):
    for operation, argument in reads(ids):
        got = twin.comparable(client(operation, argument)[1])
        expected = twin.comparable(twin.client(operation, twin.real(argument))[1])
        assert got == expected, (operation, argument, history, client.reply.text)


def droppable(history):
    """A new trip can be taken back only if no later write needs it."""
    return [write for write in history if write[1] != "CreateTrip"
            or sum(other[2] == write[2] for other in history) == 1]


def random_write(rng, client, alive):
    kind = rng.choice(["CreateTrip", "UpdateTrip", "UpdateTrip", "DeleteTrip"] if alive
                      else ["CreateTrip"])
    if kind == "CreateTrip":
        fields = random_new_trip(rng)
        trip_id, queued = client.queue(kind, **fields)
    else:
        trip_id, fields = rng.choice(alive), random_update(rng) if kind == "UpdateTrip" else {}
        _, queued = client.queue(kind, trip_id, **fields)
    return queued, kind, trip_id, fields


@pytest.mark.parametrize("seed", range(6))
def test_reads_match_the_server_over_a_random_history(trips, new_origin, seed):
    rng = random.Random(seed)
    existing = [random_new_trip(rng) for _ in range(3)]
    ids, history = [FIRST_ID + offset for offset in range(3)], []
    twin = Twin(new_origin(), existing)
    client = trips.start()
    for fields in existing:
        trips.direct("CreateTrip", **fields)
    check_reads(client, twin, ids, history)

    trips.origin.stop()
    for _ in range(STEPS):
        roll = rng.random()
        if roll < 0.1:
            trips.restart()
        elif roll < 0.25 and droppable(history):
            history.remove(write := rng.choice(droppable(history)))
            trips.proxy.run("queue", "drop", write[0])
            twin.replay(history)
        else:
            history.append(write := random_write(rng, client, list(filter(twin.has, ids))))
            twin.apply(*write[1:])
            ids += [write[2]] if write[1] == "CreateTrip" else []
        check_reads(client, twin, ids, history)

    trips.origin.start()
    assert trips.proxy.flush() == {}
    assert trips.direct("ListTrips")[1] == twin.client("ListTrips")[1]
    check_reads(client, twin, ids, history)
