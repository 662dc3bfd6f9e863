/* What the generated actions need. A tree is one growing array: each node is its rule, then its children. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define YYMAXDEPTH 100000000
#define FIRST_TOKEN 300

static const int *next_token;
static int *tree;
static size_t tree_used, tree_capacity;

static int yylex(void);
static void yyerror(const char *message);

static inline int new_node(int rule, int children) {
    if (tree_used + children + 1 > tree_capacity) {
        tree_capacity = 2 * tree_capacity + children + 4096;
        tree = realloc(tree, tree_capacity * sizeof *tree);
    }
    int node = tree_used;
    tree[node] = rule;
    tree_used += children + 1;
    return node;
}
