#include "evict/tree.h"

#include "base/hash.h"
#include "base/secret.h"

#include <stdio.h>

struct reader {
    struct tree *tree;
    struct arena arena;
};

bool tree_has(const struct tree *tree, uint64_t path)
{
    for (size_t i = 0; i < tree->count; i++)
        if (tree->nodes[i].path == path)
            return true;
    return false;
}

/* Returns its path. Namesakes under one parent differ by their turn. */
static uint64_t add(struct tree *tree, uint64_t path, uint8_t depth, const char *mark,
                    const char *name)
{
    while (tree_has(tree, path))
        path = hash64(path, str_of("again"));
    if (tree->count == TREE_NODES)
        return path;
    struct tree_node *node = &tree->nodes[tree->count++];
    *node = (struct tree_node){.path = path, .depth = depth};
    snprintf(node->name, sizeof node->name, "%s%s", mark, name);
    return path;
}

/* A secret may be named by its element, by one above, or as in <Slot name="password">. */
static bool names_secret(struct arena *arena, const xmlNode *node)
{
    return secret_name(str_of(xml_name(node))) ||
           (node->type == XML_ELEMENT_NODE && secret_name(str_of(xml_attr(arena, node, "name"))));
}

static void read_node(struct reader *reader, const xmlNode *node, uint64_t above, uint8_t depth,
                      bool secret)
{
    if (reader->tree->count == TREE_NODES)
        return;
    bool is_element = node->type == XML_ELEMENT_NODE;
    const char *mark = is_element ? "" : "@";
    uint64_t path =
        hash64(hash64(above + is_element, str_of(xml_ns(node))), str_of(xml_name(node)));
    path = add(reader->tree, path, depth++, mark, xml_name(node));
    secret |= depth > 1 && names_secret(&reader->arena, node);
    if (!secret && !(is_element && xml_first(node))) {
        struct str value = str_trim(str_of(xml_text(&reader->arena, node)));
        if (value.len)
            add(reader->tree, hash64(~path, value), depth, "", "");
    }
    if (!is_element)
        return;
    for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
        read_node(reader, (const xmlNode *)attribute, path, depth, secret);
    XML_EACH (child, node)
        read_node(reader, child, path, depth, secret);
}

void tree_read(struct tree *tree, const xmlNode *query)
{
    struct reader reader = {.tree = tree};
    tree->count = 0;
    if (query)
        read_node(&reader, query, 0, 0, false);
    arena_free(&reader.arena);
}

const char *tree_text(struct arena *arena, const struct tree *tree)
{
    struct buf text = {0};
    unsigned open = 0;
    for (size_t i = 0; i < tree->count; i++) {
        const struct tree_node *node = &tree->nodes[i];
        if (!*node->name) {
            buf_add_text(&text, "=*");
            continue;
        }
        const char *before = i == 0 ? "" : node->depth > open ? "(" : " ";
        for (; open > node->depth; open--)
            buf_add_text(&text, ")");
        open = node->depth;
        buf_printf(&text, "%s%s", before, node->name);
    }
    for (; open > 0; open--)
        buf_add_text(&text, ")");
    return arena_adopt(arena, &text).ptr;
}
