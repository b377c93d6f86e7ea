libsoapdish_a_SOURCES += \
    src/evict/budget.h src/evict/ghosts.c src/evict/ghosts.h src/evict/line.c src/evict/line.h \
    src/evict/miner.c src/evict/miner.h src/evict/miner_codec.c src/evict/miner_internal.h \
    src/evict/miner_report.c src/evict/miner_rules.c src/evict/odds.c src/evict/odds.h \
    src/evict/order.c src/evict/order.h src/evict/place.h src/evict/policy.h src/evict/rulebook.c \
    src/evict/rulebook.h src/evict/simulation.c src/evict/simulation.h src/evict/subtrees.c \
    src/evict/subtrees.h src/evict/table.c src/evict/table.h src/evict/topics.c src/evict/topics.h \
    src/evict/tree.c src/evict/tree.h
