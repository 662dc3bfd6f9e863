/* Times Bison's LALR parser on a job that `cargo xtask bench` wrote: `parser FOLDER`. With `words` after
   that, it reads the text, parses it once, and is timed as a process. It is compiled after the
   parser, in one unit, so that the lexer and the actions can be inlined. */

static int yylex(void) {
    yylval = 0;
    return *next_token++;
}

static void yyerror(const char *message) { (void)message; }

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

#define WORD_SLOTS 1024

static struct { char *text; size_t length; int token; } words[WORD_SLOTS];

/* The slot that holds a word, or else the free one where it belongs. */
static size_t slot_of(const char *text, size_t length) {
    size_t slot = 0;
    for (size_t at = 0; at < length; at++) slot = slot * 31 + (unsigned char)text[at];
    for (slot %= WORD_SLOTS; words[slot].text; slot = (slot + 1) % WORD_SLOTS) {
        if (words[slot].length == length && memcmp(words[slot].text, text, length) == 0) break;
    }
    return slot;
}

static int parse_words(const char *folder) {
    char path[4096], word[256];
    int token;
    snprintf(path, sizeof path, "%s/words.txt", folder);
    FILE *file = fopen(path, "r");
    for (int known = 0; file && fscanf(file, "%d %255s", &token, word) == 2; known++) {
        if (known == WORD_SLOTS / 2) return 2;
        size_t slot = slot_of(word, strlen(word));
        words[slot].text = strdup(word);
        words[slot].length = strlen(word);
        words[slot].token = FIRST_TOKEN + token;
    }
    snprintf(path, sizeof path, "%s/sentences.txt", folder);
    if (!(file = fopen(path, "r"))) return 2;
    fseek(file, 0, SEEK_END);
    size_t size = ftell(file), length = 0;
    rewind(file);
    char *text = malloc(size + 1);
    int *tokens = malloc((size / 2 + 2) * sizeof *tokens);
    if (fread(text, 1, size, file) != size) return 2;
    text[size] = ' ';
    for (size_t start = 0, end; start < size; start = end + 1) {
        for (end = start; (unsigned char)text[end] > ' '; end++) {}
        if (end == start) continue;
        size_t slot = slot_of(text + start, end - start);
        tokens[length++] = words[slot].text ? words[slot].token : YYUNDEF;
    }
    tokens[length] = 0;
    next_token = tokens;
    printf("answer %s\n", yyparse() == 0 ? "yes" : "no");
    return 0;
}

int main(int count, char **arguments) {
    char path[4096], line[256];
    if (count < 2) return 2;
    if (count > 2 && strcmp(arguments[2], "words") == 0) return parse_words(arguments[1]);
    snprintf(path, sizeof path, "%s/tokens.txt", arguments[1]);
    FILE *file = fopen(path, "r");
    if (!file) return 2;
    size_t length = 0, capacity = 1024;
    int *tokens = malloc(capacity * sizeof *tokens), token;
    while (fscanf(file, "%d", &token) == 1) {
        if (length + 2 > capacity) tokens = realloc(tokens, (capacity *= 2) * sizeof *tokens);
        tokens[length++] = FIRST_TOKEN + token;
    }
    tokens[length] = 0;

    int status = 0;
    double began = now();
    while (now() - began < 0.15) {
        double run = now();
        next_token = tokens;
        status = yyparse();
        free(tree);
        tree = NULL;
        tree_used = tree_capacity = 0;
        printf("run %.9f\n", now() - run);
    }
    printf("answer %s\n", status == 0 ? "yes" : "no");
    file = fopen("/proc/self/status", "r");
    while (file && fgets(line, sizeof line, file)) fputs(line, stdout);
    return 0;
}
